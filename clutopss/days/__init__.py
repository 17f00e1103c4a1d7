"""A real crew's day: its parts, its clock times and breaks, and how it is timed and checked."""
