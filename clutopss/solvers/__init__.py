"""The linear model, and the solvers that take it. Nothing here knows about routes."""
