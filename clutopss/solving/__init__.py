"""Solving one instance from start to end: `solve`, and the `Result` that it returns."""
