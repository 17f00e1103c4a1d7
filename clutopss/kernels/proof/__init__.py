"""Kernels of the branch-and-bound over insertions, which proves small course instances."""
