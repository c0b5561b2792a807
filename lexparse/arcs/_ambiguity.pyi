# Only other kernels use this one, through _ambiguity.pxd.
