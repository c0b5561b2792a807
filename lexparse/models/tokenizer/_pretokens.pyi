# Only other kernels use this one, through _pretokens.pxd.
