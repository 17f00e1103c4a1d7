"""Formulations, cuts, bounds and the solver back ends."""
