"""Kernels whose every step goes from one feasible solution to another."""
