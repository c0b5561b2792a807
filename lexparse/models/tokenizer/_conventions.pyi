# Only other kernels use this one, through _conventions.pxd.
