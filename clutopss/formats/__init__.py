"""Readers and writers, over one text layer."""
