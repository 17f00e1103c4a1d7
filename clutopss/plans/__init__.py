"""Solutions as people see them: rows of names and times, their changes, and what is left out."""
