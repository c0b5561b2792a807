# Only other kernels use this one, through _pieces.pxd.
