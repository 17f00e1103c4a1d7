"""The readers and writers of instances, with a module for each format."""
