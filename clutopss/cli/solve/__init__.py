"""The main command, which solves one instance under the wall-clock guard."""
