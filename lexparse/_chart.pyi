# Only other kernels use this one, through _chart.pxd.
