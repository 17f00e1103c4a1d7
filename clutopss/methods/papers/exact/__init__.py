"""The papers' exact methods. Numbers in brackets are those of each module's paper.

They begin with the default search's solution, and look only for better ones. So a row is valid if
it keeps every better solution, or at least one of its mirror images with the vehicles exchanged.
"""
