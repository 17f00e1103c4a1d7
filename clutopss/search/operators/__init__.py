"""The operators of the default search: one file and one class each."""
