"""Batches, gaps, the regression gate, reports and pictures."""
