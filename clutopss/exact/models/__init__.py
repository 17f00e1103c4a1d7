"""Formulations: each says what its variables and rows mean."""
