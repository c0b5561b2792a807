# Only other kernels use this one, through _marking.pxd.
