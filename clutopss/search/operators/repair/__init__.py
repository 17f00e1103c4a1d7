"""The repair operator, which frees a part of a solution and gives it to a MILP solver.

It has two models. `operator.py` routes a few free clusters in any way (`subproblem.py`,
`model.py`). `trim.py` chooses among many clusters whose order is given (`selection.py`).
"""
