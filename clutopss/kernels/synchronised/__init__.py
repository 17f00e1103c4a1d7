"""Kernels on a schedule of simultaneous visits, for the rule `together`."""
