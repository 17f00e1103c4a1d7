"""The course problem and its relatives: instances, solutions, their timing, and the checker.

Start with `instance.py`. The rules stand in `constraints.py`, numbered as in the course brief.
"""
