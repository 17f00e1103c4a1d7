"""No family of cuts removes a solution that it promises to keep, and each removes something."""

from functools import partial

import numpy as np
import pytest

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.cuts import incompatibility
from clutopss.exact.cuts.excursions import excursion_cuts
from clutopss.exact.cuts.subtours import connecting_cuts, logical_cuts, subtour_cuts

from network_points import holds, points, searches


@pytest.mark.parametrize("directed", (False, True))
@pytest.mark.parametrize("rule", ("sequence", "waiting", "all", "any"))
def test_the_network_and_its_separated_cuts_keep_every_solution(rule, directed):
    rng, found = np.random.default_rng(0), {}
    for search in searches(rule, kind=partial(BranchAndCut, directed=directed)):
        network, rows = search.network, list(search.model.rows)
        families = [subtour_cuts, logical_cuts, excursion_cuts]
        families += [connecting_cuts] * (rule == "all" and len(network.fleets) == 1)
        for family in families:
            for _ in range(10):
                size = len(network.model.integer)
                cuts = family(network, rng.random(size) * (rng.random(size) < 0.5))
                found[family] = found.get(family, 0) + len(cuts)
                rows += cuts
        rows += (cuts := incompatibility.customer_cliques(network))
        found["cliques"] = found.get("cliques", 0) + len(cuts)
        for _, values in points(network):
            assert holds(rows, values)
            assert (values <= network.model.upper).all()
    assert all(found.values())


def test_feasibility_cuts_keep_every_solution():
    cuts = 0
    for search in searches("sequence"):
        clusters = sorted(search.network.chosen)
        rows = [
            row
            for k in range(1, 2 ** len(clusters))
            for row in search.sets.feasibility_cuts(
                frozenset(c for bit, c in enumerate(clusters) if k >> bit & 1), 60
            )
        ]
        assert all(holds(rows, values) for _, values in points(search.network))
        cuts += len(rows)
    assert cuts
