"""Judging a batch's runs: scores, gates, marks, tables, figures and the report."""
