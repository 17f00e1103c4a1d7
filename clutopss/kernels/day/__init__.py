"""Kernels for a `Day`: windows, shifts, own depots and gaps."""
