"""The routes from which an anneal may begin."""
