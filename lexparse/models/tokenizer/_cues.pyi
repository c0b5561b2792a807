# Only other kernels use this one, through _cues.pxd.
