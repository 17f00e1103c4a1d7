"""Proofs: formulations in `models`, cuts in `cuts`, and the searches over them."""
