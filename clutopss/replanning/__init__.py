"""Planning a day again, once it has begun or some of its rows are locked.

It wraps an ordinary run, in four steps that `replan.py` ties together:

1. `old_plan.py` reads the plan that the crews have followed, and what the dispatcher has told.
2. `replay.py` drives the crews through it under today's facts, and `past.py` cuts that off at now.
3. `rest.py` makes an ordinary `Day` of what is left, with the promises that `promises.py` chooses.
4. `joining.py` puts the past in front of a solution of that day.
"""
