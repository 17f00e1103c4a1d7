"""Planning again: the past stays, locks and promises hold, and the rest is the best
that is left.
"""

import csv
import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clutopss import (
    Break,
    Day,
    InputError,
    Job,
    NoSolutionError,
    Place,
    Solution,
    Vehicle,
    Visit,
    read_solution,
    solve,
    write_schedule,
)
from clutopss.formats.instances.any_format import write_instance
from clutopss.formats.solutions.any_format import load
from clutopss.formats.solutions.schedule_reader import read_rows
from clutopss.formats.solutions.schedule_writer import write_rows
from clutopss.model.checker import check_written, time_and_check
from clutopss.plans.changes import changes
from clutopss.plans.rows import by_vehicle, remembered_rows, rows_of
from clutopss.replanning.checking import check_from

from simulator import run_day
from support import clutop
from tiny_days import ruled_day

SEARCH = {"time_limit": 600, "iterations": 150, "threads": 1, "backend": "none"}
LINE = [Place(name, x=10 * k, y=0) for k, name in enumerate("abcde")]


def planned_again(day, old, now, **options):
    write_rows(day, old, (), Path("old.csv"))
    result = solve(day, initial="old.csv", now=now, **SEARCH | options)
    return result, remembered_rows(result.solution).rows


def rows_for(day, *routes):
    solution, verdict = time_and_check(day, routes)
    assert verdict.feasible
    return rows_of(day, solution)


def told(rows, cluster, **facts):
    return [replace(row, **facts) if row.cluster == cluster else row for row in rows]


def visits(rows):
    made = (row for row in rows if row.cluster and row.status != "failed")
    return {(row.cluster, row.visit): (row.vehicle, pytest.approx(row.start)) for row in made}


def day_of(*jobs, crews=("one", "two"), **crew):
    fleet = [Vehicle(name, "a", (0, 500), **crew) for name in crews]
    return Day(places=LINE, vehicles=fleet, clusters=jobs)


def job(name, place, window, profit=10, duration=10):
    return Job(name, profit, [Visit(place, duration=duration, window=window)])


def ill(day, at):
    return day.replace(vehicles=[replace(day.fleet[0], shift=(0, at)), *day.fleet[1:]])


@pytest.mark.parametrize("first", range(0, 40, 10))
def test_simulated_crews_can_follow_every_plan_of_a_disturbed_day(first, tmp_path):
    for seed in range(first, first + 10):
        run_day(seed, tmp_path)


@settings(max_examples=100)
@given(st.integers(0, 400), st.floats(0, 1), st.sampled_from(("same", "ill", "gone", "cancelled")))
def test_the_past_stays_and_the_rest_keeps_the_rules(tmp_path_factory, seed, share, event):
    day = ruled_day(seed, 6, roads=False)
    day = day.replace(clusters=[replace(job, required=False) for job in day.jobs])
    first = solve(day, **SEARCH)
    old = rows_of(day, first.solution)
    now = round(share * max((row.end for row in old), default=1), 2)
    if event == "ill":
        shift = min(day.shift(0)[0], now), now
        day = day.replace(vehicles=[replace(day.fleet[0], shift=shift), *day.fleet[1:]])
    elif event == "gone" and not day.allowed and day.vehicles > 1:
        day = day.replace(vehicles=day.fleet[1:])
    elif event == "cancelled":
        day = day.replace(clusters=day.jobs[1:])
    result = solve(day, initial=first.solution, now=now, **SEARCH)
    new = remembered_rows(result.solution).rows

    def past(rows):
        work = [row for row in rows if not row.is_waypoint and row.start < now - 1e-9]
        return sorted((row.vehicle, round(row.start, 6), row.cluster, row.visit) for row in work)

    assert past(new) == past(old)
    for rows in by_vehicle(row for row in new if not row.is_waypoint).values():
        assert all(a.end <= b.start + 1e-9 for a, b in pairwise(rows))
    write_schedule(day, result.solution, path := tmp_path_factory.getbasetemp() / "plan.csv")
    verdict = check_from(day, read_rows(load(path), day), now)[1]
    assert verdict.feasible and verdict.profit == result.profit
    if event == "same":
        assert result.profit >= first.profit
        assert check_written(day, result.solution).feasible
        assert result.profit > first.profit or not changes(old, new)


def test_a_crew_on_its_way_goes_on_although_a_better_job_has_come():
    day = day_of(job("far", "e", (40, 45)), crews=["one"])
    old = rows_for(day, [1])
    richer = day.replace(clusters=[*day.jobs, job("near", "b", (30, 35), profit=99)])
    assert visits(planned_again(richer, old, 5)[1]) == {("far", 0): ("one", 40)}
    assert visits(planned_again(richer, old, 0)[1]) == {("near", 0): ("one", 30)}


@pytest.mark.parametrize(("place", "via", "start"), [("b", ("a", 30), 40), ("d", ("e", 40), 50)])
def test_a_crew_whose_visit_is_cancelled_turns_back_or_drives_on(place, via, start):
    old = rows_for(day_of(job("far", "e", (40, 45))), [1], [])
    day = day_of(job("new", place, None), crews=["one"])
    new = planned_again(day, old, 15)[1]
    assert [(row.place, row.start) for row in new[:3]] == [("a", 0), via, (place, start)]
    # A later plan still knows that the crew is on the road.
    assert visits(planned_again(day, new, 20)[1]) == {("new", 0): ("one", start)}


def test_a_crew_cannot_turn_back_on_a_one_way_road():
    travel = [[0, 40, 10], [None, 0, 30], [10, 30, 0]]
    day = Day(
        places=LINE[:3],
        travel=travel,
        vehicles=[Vehicle("one", "a", (0, 500), end=None)],
        clusters=[job("far", "b", (40, 40))],
    )
    new = planned_again(day.replace(clusters=[job("new", "c", None)]), rows_for(day, [1]), 5)[1]
    assert visits(new) == {("new", 0): ("one", 70)}


def test_a_cancelled_visits_place_may_be_deleted_too():
    old = rows_for(day_of(job("far", "e", (40, 45))), [1], [])
    day = day_of(job("new", "d", None), crews=["one"]).replace(places=LINE[:4])
    assert visits(planned_again(day, old, 30)[1]) == {("new", 0): ("one", 90)}


def test_a_begun_job_is_finished_before_a_richer_one_and_reported_if_it_cannot_be():
    steps = [Visit("b", duration=10, window=(10, 10)), Visit("b", duration=10, gap=(90, 90))]
    day = day_of(Job("begun", 1, steps))
    old = rows_for(day, [1, 2], [])
    richer = ill(day.replace(clusters=[*day.jobs, job("rich", "e", (100, 100), profit=99)]), 30)
    result, new = planned_again(richer, old, 30)
    assert visits(new) == {("begun", 0): ("one", 10), ("begun", 1): ("two", 100)}
    assert result.profit == 1
    alone = richer.replace(clusters=[replace(day.jobs[0], same_vehicle=True), richer.jobs[1]])
    result, new = planned_again(alone, old, 30)
    assert visits(new) == {("begun", 0): ("one", 10), ("rich", 0): ("two", 100)}
    assert [(own.name, own.message[:5]) for own in result.unserved] == [("begun", "begun")]


def test_visits_keep_their_vehicles_although_one_could_drive_less():
    day = day_of(job("x", "e", (100, 200)), job("y", "e", (100, 200)))
    assert planned_again(day, rows_for(day, [1], [2]), 1)[0].driving == 160
    assert solve(day, **SEARCH).driving == 80


@pytest.mark.parametrize("seed", range(4))
def test_a_new_job_goes_where_it_shifts_no_start_although_that_drives_further(seed):
    day = day_of(*(job(name, name, (0, 400)) for name in "cde"), crews=["one"])
    old = rows_for(day, [1, 2, 3])
    more = day.replace(clusters=[*day.jobs, job("new", "b", (0, 80)), job("last", "d", None)])
    result, new = planned_again(more, old, 0, seed=seed)
    assert result.profit == 50 and len([c for c in changes(old, new) if c.kind == "shifted"]) == 1


def test_the_morning_counts_against_the_capacity():
    parcels = [
        Job(name, 5, [Visit("b", load=3, window=(at, at))]) for name, at in zip("xy", (10, 99))
    ]
    day = day_of(*parcels, capacity=5, crews=["one"])
    assert [own.reason for own in planned_again(day, rows_for(day, [1]), 50)[0].unserved] == [
        "load"
    ]


def test_a_visit_that_overruns_puts_off_the_break_and_the_next_visit():
    jobs = job("x", "b", (10, 10)), job("y", "b", (60, 200))
    day = day_of(*jobs, breaks=[Break((20, 30), 15)], crews=["one"])
    longer = day.replace(clusters=[job("x", "b", (10, 10), duration=50), jobs[1]])
    result, new = planned_again(longer, rows_for(day, [1, 2]), 15)
    assert [row.start for row in new if not row.is_waypoint] == [10, 60, 75]
    assert any("so it rests now" in notice for notice in result.notices)


def test_an_overrun_delays_the_next_visit_of_the_job_on_another_crew():
    day = day_of(Job("wall", 9, [Visit("b", "plaster", 10, (10, 10)), Visit("b", "paint", 10)]))
    old = rows_for(day, [1], [2])
    old = [replace(row, status="started") if row.service == "plaster" else row for row in old]
    result, new = planned_again(day, old, 60)
    assert visits(new) == {("wall", 0): ("one", 10), ("wall", 1): ("two", 60)}
    assert result.past == ("one: working on wall (10-60); at b", "two: nothing done; at b")


def test_a_failed_visit_costs_its_time_earns_nothing_and_is_tried_again_if_it_can_be():
    day = day_of(job("x", "b", (10, 15)), job("y", "c", (30, 200)), crews=["one"])
    old = told(rows_for(day, [1, 2]), "x", status="failed", actual_end=35)
    result, new = planned_again(day, old, 40)
    assert (result.profit, visits(new)) == (10, {("y", 0): ("one", 45)})
    rebooked = day.replace(clusters=[replace(job("x", "b", (99, 99)), required=True), day.jobs[1]])
    result, new = planned_again(rebooked, new, 50)
    assert (result.profit, [row.status for row in new if row.cluster == "x"]) == (
        20,
        ["failed", ""],
    )
    assert planned_again(rebooked, new, 200)[0].profit == 20


def test_a_visit_that_a_told_one_leaves_no_time_for_was_not_made():
    day = day_of(job("x", "e", (40, 400)), job("y", "b", (0, 400)), crews=["one"])
    old = told(rows_for(day, [1, 2]), "y", status="done", actual_start=45, actual_end=55)
    assert visits(planned_again(day, old, 55)[1]) == {("y", 0): ("one", 45), ("x", 0): ("one", 85)}


@pytest.mark.parametrize(
    ("facts", "now", "cause"),
    [
        ({"actual_start": 60}, 50, "line 3: its actual start 60 is after now"),
        ({"actual_start": 20, "actual_end": 15}, 50, "is before its actual start"),
        ({"status": "done", "actual_end": 60}, 50, "type started as its status"),
        ({"status": "finished"}, 50, r"column I \(status\): expected done, started or failed"),
        ({"status": "done"}, None, "say with --now what time it is"),
        ({"notes": {"Outcome": "failed"}}, 50, r"\(Outcome\): this may be 'status'"),
    ],
)
def test_facts_that_cannot_be_true_are_refused(facts, now, cause):
    day = day_of(job("x", "b", (10, 15)))
    with pytest.raises(InputError, match=cause):
        planned_again(day, told(rows_for(day, [1], []), "x", **facts), now)


def test_where_it_is_unclear_which_equal_visit_is_gone_it_asks():
    rounds = [Visit("b", "check", 5), Visit("b", "check", 5, gap=(100, 100))]
    old = rows_for(day_of(Job("guard", 1, rounds)), [1, 2], [])
    with pytest.raises(InputError, match="unclear which is gone"):
        planned_again(day_of(Job("guard", 1, rounds[:1])), old, 50)
    late = day_of(Job("guard", 1, [Visit("b", "check", 5, (100, 120))]))
    assert [row.start for row in planned_again(late, old, 50)[1] if row.cluster] == [10, 110]


def test_a_lock_holds_without_now_and_a_broken_one_is_named():
    day = day_of(job("x", "e", (50, 300), profit=1), job("y", "e", (50, 300)))
    old = told(rows_for(day, [2], [1]), "x", start=222, locked=True)
    result, new = planned_again(day, old, None)
    assert visits(new)["x", 0] == ("two", 222) and result.driving == 80
    assert [row.cluster for row in new if row.locked] == ["x"]
    assert check_written(day, result.solution).feasible
    with pytest.raises(
        NoSolutionError, match="'x' is locked to vehicle 'two' at 222, but that veh"
    ):
        planned_again(day.replace(vehicles=day.fleet[:1]), old, None)


def test_python_takes_any_solution_as_the_old_plan_and_knows_its_visits_by_name():
    day = day_of(job("x", "b", (10, 10)), job("y", "e", (200, 200)), crews=["one"])
    solution = solve(day, **SEARCH).solution
    write_schedule(day, solution, "a.xlsx")
    changed = day.replace(clusters=[job("new", "c", None), *day.jobs])
    for initial in (solution, "a.xlsx", read_solution(changed, "a.xlsx", mend=True)):
        assert solve(changed, initial=initial, now="00:30", **SEARCH).profit == 30
    bare = Solution(solution.routes, solution.times)
    assert solve(day, initial=bare, now=30, **SEARCH).solution == solution
    with pytest.raises(InputError, match="use the plan's schedule"):
        solve(changed, initial=bare, now=30, **SEARCH)


def test_the_command_lists_the_changes_and_keeps_the_rows_of_a_crew_that_is_gone(tmp_path):
    day = day_of(job("early", "b", ("00:10", "00:10")), job("late", "c", ("03:00", "04:00")))
    write_schedule(day, time_and_check(day, [[1, 2], []])[0], tmp_path / "plan.csv")
    write_instance(day.replace(vehicles=day.fleet[1:]), tmp_path / "day.json")
    flags = ("--initial", "plan.csv", "--schedule", "plan.csv", "--now", "00:15", "--json")
    run = clutop("-f", "day.json", *flags, "--backend", "none", cwd=tmp_path)
    assert json.loads(run.stdout)["changes"] == [
        {
            "change": "moved",
            "cluster": "late",
            "visit": 0,
            "before": {"vehicle": "one", "start": 180},
            "after": {"vehicle": "two", "start": 180},
        }
    ]
    with open(tmp_path / "plan.csv") as file:
        rows = {row["cluster"]: (row["vehicle"], row["start"]) for row in csv.DictReader(file)}
    assert (rows["early"], rows["late"]) == (("one", "00:10"), ("two", "03:00"))


def test_now_needs_a_plan():
    run = clutop("-f", "day.json", "--now", "11:00")
    assert run.returncode == 2 and "--now goes on from the plan that --initial names" in run.stderr
