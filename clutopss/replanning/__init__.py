"""Planning a day again: what has happened, what is left of it, and joining the two."""
