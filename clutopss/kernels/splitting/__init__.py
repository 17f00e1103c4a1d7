"""Kernels that split a giant tour into routes, for the papers' heuristics."""
