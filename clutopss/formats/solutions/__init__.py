"""The readers and writers of solutions, with a module for each format."""
