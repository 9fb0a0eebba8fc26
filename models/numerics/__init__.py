"""Units, errors, interpolation and the way that kernels are compiled."""
