# Only other kernels use this one, through _doubts.pxd.
