# Only other kernels use this one, through _repair.pxd.
