"""The default search, and the subproblems that it gives to a solver."""
