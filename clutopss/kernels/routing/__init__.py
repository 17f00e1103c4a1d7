"""Kernels on linked routes, for the rules `sequence`, `all` and `any`."""
