"""Why a cluster is not served, and which required clusters clash."""

import time
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from clutopss import Day, Job, NoSolutionError, Place, Vehicle, Visit, read, solve
from clutopss.problems.matching import most_at_once

from support import CASES, run_of

SEARCH = {"iterations": 50, "threads": 1, "backend": "none"}
PLACES = [Place("yard", x=0, y=0), Place("mill", x=1, y=0)]


@pytest.mark.parametrize(
    ("name", "reason", "words"),
    [
        ("shifts-apart", "shifts", "shifts never overlap"),
        ("shifts-apart-2", "shifts", "shifts never overlap"),
        ("one-crew", "crews", "needs 2 able crews at once, and there is one"),
        ("too-few-vehicles", "crews", "needs 2 able crews at once, and there is one"),
    ],
)
def test_the_reason_is_the_real_one(name, reason, words):
    [cluster] = solve(read(CASES / f"{name}.json"), **SEARCH).unserved
    assert (cluster.reason, cluster.proved, words in cluster.message) == (reason, True, True)


@pytest.mark.parametrize(
    ("shifts", "reason"),
    [([(0, 99)] * 3, "crews"), ([(0, 99)] * 3 + [(95, 200)] * 3, "shifts")],
)
def test_a_job_for_four_names_its_reason_too(shifts, reason):
    visits = [Visit("mill", duration=20, gap=(0, 2) if k else None) for k in range(4)]
    fleet = [Vehicle(str(v), "yard", shift) for v, shift in enumerate(shifts)]
    day = Day(places=PLACES, vehicles=fleet, clusters=[Job("piano", 9, visits)])
    assert solve(day, **SEARCH).unserved[0].reason == reason


@given(arrays(bool, st.tuples(st.integers(1, 4), st.just(5))))
def test_the_matching_is_a_maximum_one(can):
    rows = np.arange(len(can))
    assert most_at_once(can) == max(
        can[rows, own].sum() for own in permutations(range(5), len(can))
    )


def test_a_misspelt_skill_gets_a_hint():
    day = read(CASES / "one-crew.json")
    day = day.replace(clusters=[Job("piano", 1, [Visit("mill", "Lifts")])])
    assert solve(day, **SEARCH).unserved[0].message.endswith("(did you mean 'lift'?)")


def test_required_clusters_that_clash_are_all_named_and_no_others():
    day = read(CASES / "required-clash.json")
    with pytest.raises(NoSolutionError, match=r"^impossible: .* 'mill' and 'pond' clash$"):
        solve(day)
    mill, _, barn = day.jobs
    more = [replace(mill, name="mill 2"), *day.jobs, replace(barn, name="barn 2")]
    with pytest.raises(NoSolutionError) as error:
        solve(day.replace(clusters=more))
    assert all(name in str(error.value) for name in ("'mill'", "'mill 2'", "'pond'"))
    assert "barn" not in str(error.value)


def test_a_search_that_never_began_is_not_said_to_have_chosen():
    run = run_of(read(CASES / "day.json"))
    run.deadline = time.monotonic()
    assert {c.reason for c in run.unserved(run.incumbent.best)} == {"no_time"}
    run.searching_since = run.deadline - 1
    assert {c.reason for c in run.unserved(run.incumbent.best)} == {"left_out"}
