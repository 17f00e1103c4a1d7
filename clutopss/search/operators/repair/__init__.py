"""The repair operator, which frees a part of a solution and gives it to a MILP solver."""
