"""The building blocks for a search of the user's own: `WorkingSolution`."""
