"""A day's rules, its proofs, and its required clusters."""

import math
from dataclasses import replace

import numpy as np
import pytest

from clutopss import (
    Day,
    InputError,
    Job,
    NoSolutionError,
    Place,
    Solution,
    Vehicle,
    Visit,
    check,
    read,
    solve,
)
from clutopss.model.checker import time_and_check
from clutopss.model.solution import visits_of

from support import QUICK, ROOT, clutop
from tiny_days import KINDS, all_routes, judge, ruled_day, run_case, tiny_day

EXAMPLE = ROOT / "instances" / "renovation-day.json"
SEARCH = {"iterations": 2000, "threads": 1, "backend": "none"}


def line(*jobs, shift=(0, 10)):
    places = [Place("yard", x=0, y=0), Place("near", x=1, y=0), Place("far", x=9, y=0)]
    return Day(places=places, vehicles=[Vehicle("van", "yard", shift, skills={"a"})], clusters=jobs)


@pytest.mark.parametrize("seed", range(30))
def test_the_checker_agrees_with_exact_fractions(seed):
    day = tiny_day(seed, 4)
    for stops in all_routes(day):
        assert check(day, day.timing.earliest(stops)).feasible == bool(judge(day, stops)), stops


@pytest.mark.parametrize("seed", range(40))
def test_routes_alone_are_feasible_exactly_where_some_legs_suit_their_breaks(seed):
    day, feasible = ruled_day(seed, 3), {}
    for stops in all_routes(day):
        routes = tuple((0, *visits_of(route), day.size - 1) for route in stops)
        feasible[routes] = feasible.get(routes) or bool(judge(day, stops))
        if judge(day, stops):
            timed, verdict = time_and_check(day, stops)
            assert verdict.feasible and check(day, timed).feasible, stops
            assert check(day, Solution(timed.routes, timed.times)).feasible, stops
            assert judge(day, day.timing.stops_of(timed)), stops
    for routes, expected in feasible.items():
        assert check(day, Solution(routes)).feasible == expected, routes


@pytest.mark.parametrize("first", range(0, 30, 10))
def test_proofs_bounds_and_reasons_agree_with_brute_force(first):
    for seed in range(first, first + 10):
        for kind in KINDS:
            run_case(seed, kind)


@pytest.mark.parametrize("method", ("auto", "exact", "cp-sat"))
def test_the_example_is_proved(method):
    result = solve(read(EXAMPLE), method=method)
    assert (result.profit, result.status, round(result.driving, 1)) == (1190, "optimal", 133.8)
    reasons = [(cluster.name, cluster.reason, cluster.proved) for cluster in result.unserved]
    assert reasons == [
        ("stable wall", "left_out", True),
        ("fuse box", "skill", True),
        ("shop front", "timing", True),
    ]


def test_only_a_proved_reason_is_stated_as_fact():
    jobs = [Job(name, 1, [Visit("near", duration=5)]) for name in "ab"]
    result = solve(line(*jobs, Job("c", 1, [Visit("far")]), shift=(0, 11)), **SEARCH)
    left_out, far = result.unserved
    assert (left_out.proved, "probably" in left_out.message) == (False, True)
    assert (far.reason, far.proved) == ("reach", True)


def test_great_circles_are_in_kilometres():
    places = [Place("equator", lat=0, lon=179.5), Place("beyond", lat=0, lon=-179.5)]
    fleet, jobs = [Vehicle("van", "equator", (0, 99), end=None)], [Job("j", 1, [Visit("beyond")])]
    result = solve(Day(places=places, vehicles=fleet, clusters=jobs, speed=2), **SEARCH)
    assert result.driving == pytest.approx(2 * math.pi * 6371 / 360 / 2)


def test_a_required_cluster_displaces_a_richer_one():
    jobs = [
        Job("rich", 9, [Visit("near", duration=6)]),
        Job("must", 0, [Visit("near", duration=6)], True),
    ]
    assert solve(line(*jobs), **SEARCH).solution.routes == ((0, 2, 3),)


def test_impossible_is_told_from_not_found():
    clash = line(*(Job(name, 1, [Visit("near", duration=3, window=(1, 2))], True) for name in "ab"))
    with pytest.raises(
        NoSolutionError, match=r"found in the time.* required cluster '[ab]'; allow"
    ):
        solve(clash, **SEARCH)
    with pytest.raises(
        NoSolutionError, match=r"impossible: the required clusters 'a' and 'b' clash$"
    ):
        solve(clash)
    with pytest.raises(NoSolutionError, match=r"impossible: .*'c' cannot be served \(out of reach"):
        solve(line(Job("c", 1, [Visit("far")], required=True)))


def test_an_impossible_day_exits_1_and_writes_nothing(tmp_path):
    text = EXAMPLE.read_text().replace('"service": "pipes", "duration": 45', '"service": "gas"')
    (tmp_path / "day.json").write_text(text)
    run = clutop("-f", "day.json", "--schedule", "day.csv")
    assert run.returncode == 1
    assert "'leak' cannot be served (no vehicle has service 'gas')" in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["day.json"]


def test_what_cannot_take_a_day_says_so():
    for arguments in (
        ["export", EXAMPLE],
        ["-f", EXAMPLE, "--method=hybrid"],
        ["-f", EXAMPLE, "--vehicles=2"],
    ):
        run = clutop(*arguments)
        assert (run.returncode, run.stderr[:7], run.stderr.count("\n")) == (2, "error: ", 1)


def test_a_batch_takes_a_day_and_reports_on_it(tmp_path):
    assert clutop("bench", EXAMPLE, *QUICK).returncode == 0
    assert clutop("report", "results").stderr == ""
    assert "1190" in (tmp_path / "results" / "report.html").read_text()


def test_numpy_values_become_plain_ones_and_a_word_is_no_set_of_skills():
    vehicle = Vehicle(np.str_("van"), "yard", np.array([0, 9]), skills=np.array(["a"]))
    assert (vehicle, type(vehicle.shift[0])) == (Vehicle("van", "yard", (0, 9), skills={"a"}), int)
    assert replace(vehicle, end=None).end is None
    with pytest.raises(InputError, match="vehicle 'van': skills must be a list"):
        replace(vehicle, skills="paint")
