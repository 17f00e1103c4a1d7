"""Instances, solutions and the checker."""
