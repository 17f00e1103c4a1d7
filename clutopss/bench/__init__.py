"""Batches of runs: planning, running, scoring and reporting them."""
