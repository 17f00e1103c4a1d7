"""Families of valid inequalities for the network formulation."""
