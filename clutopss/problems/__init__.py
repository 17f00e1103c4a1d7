"""Instances as arrays of whole numbers, which the kernels and the solvers work on."""
