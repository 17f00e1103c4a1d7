"""The shake: a jump to a part of the map that the routes do not reach.

No single move gets there, since the first cluster of a remote group must pay for the whole way.
"""

from random import Random

import numpy as np

from clutopss.model.problem import Problem
from clutopss.model.solution import Stops

CONTENDERS = 4
"""The group lies round the most remote of this many unserved clusters."""
GROUP_SHARE = (0.03, 0.4)
"""The range of the group's size, as a share of the served clusters."""


def remote_group(problem: Problem, stops: Stops, rng: Random) -> list[int]:
    """Unserved clusters that lie together, numbered as the candidates."""
    first, members, _ = problem.membership
    heads, visited = members[first[:-1]], [node for route in stops for node in route]
    unserved = np.flatnonzero(~np.logical_or.reduceat(np.isin(members, visited), first[:-1]))
    if not len(unserved) or not visited:
        return []
    contenders = heads[[rng.choice(unserved.tolist()) for _ in range(CONTENDERS)]]
    centre = contenders[problem.legs(contenders, visited).min(axis=1).argmax()]
    nearest = unserved[np.argsort(problem.legs([centre], heads[unserved])[0], stable=True)]
    size = 2 + int(rng.uniform(*GROUP_SHARE) * (len(heads) - len(unserved)))
    return nearest[:size].tolist()
