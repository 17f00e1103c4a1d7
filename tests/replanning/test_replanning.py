"""Planning again: the past stays, locks hold, and the rest is the best that is left."""

import csv
import json
import math
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clutopss import Break, Day, Job, NoSolutionError, Place, Vehicle, Visit, check, write_schedule
from clutopss.formats.instances.any_format import write
from clutopss.formats.io.text import Text
from clutopss.formats.solutions import old_plans, schedule_csv
from clutopss.model.checker import check_written, timed_and_checked
from clutopss.plans.rows import by_vehicle, changes, rows_of
from clutopss.replanning.promises import rest_of_day
from clutopss.replanning.whole_day import whole_rows
from clutopss.solving.api import make_options, prepare, solve, supervise
from clutopss.solving.result import result_of

from support import clutop
from tiny_days import ruled_day

OPTIONS = make_options(0, 1, 150, "none", None, None)
LINE = [Place(name, x=10 * k, y=0) for k, name in enumerate("abcde")]


def planned_again(day, old, now):
    rest, stops = rest_of_day(day, old, now, OPTIONS, 600)
    run = prepare(rest, "auto", OPTIONS, started=0)
    run.offer(stops)
    run.incumbent.old_routes = stops
    supervise(run, "auto", lambda: math.inf, lambda: None)
    best = run.incumbent.best
    return result_of(run, best), whole_rows(rest, best.solution), rest


def rows_for(day, *routes):
    solution, verdict = timed_and_checked(day, routes)
    assert verdict.feasible
    return rows_of(day, solution)


def visits(rows):
    return {row.key: (row.vehicle, pytest.approx(row.start)) for row in rows if row.cluster}


def day_of(*jobs, **crew):
    fleet = [Vehicle(name, "a", (0, 500), **crew) for name in ("one", "two")]
    return Day(places=LINE, vehicles=fleet, clusters=jobs)


def job(name, place, window, profit=10, duration=10):
    return Job(name, profit, [Visit(place, duration=duration, window=window)])


def ill(day, at):
    return day.replace(vehicles=[replace(day.fleet[0], shift=(0, at)), *day.fleet[1:]])


@settings(max_examples=120)
@given(st.integers(0, 400), st.floats(0, 1), st.sampled_from(("same", "ill", "gone", "cancelled")))
def test_the_past_stays_and_the_rest_keeps_the_rules(seed, share, event):
    day = ruled_day(seed, 6, roads=False)
    day = day.replace(clusters=[replace(job, required=False) for job in day.jobs])
    first = solve(day, 600, iterations=100, threads=1, backend="none")
    old = rows_of(day, first.solution)
    now = round(share * max((row.end for row in old), default=1), 2)
    if event == "ill":
        shift = min(day.shift(0)[0], now), now
        day = day.replace(vehicles=[replace(day.fleet[0], shift=shift), *day.fleet[1:]])
    elif event == "gone" and not day.allowed and day.vehicles > 1:
        day = day.replace(vehicles=day.fleet[1:])
    elif event == "cancelled":
        day = day.replace(clusters=day.jobs[1:])
    result, new, rest = planned_again(day, old, now)

    def past(rows):
        work = [row for row in rows if (row.cluster or row.is_break) and row.start < now - 1e-9]
        return sorted((row.vehicle, row.start, row.key) for row in work)

    assert past(new) == past(old)
    for rows in by_vehicle(row for row in new if row.cluster or row.is_break).values():
        assert all(a.end <= b.start + 1e-9 for a, b in pairwise(rows))
    written = Text(schedule_csv.render(new, clock=False), "plan")
    verdict = old_plans.check_from(day, written, (), now)[1]
    assert verdict.feasible and verdict.profit == result.profit
    if event == "same":
        assert result.profit >= first.profit
        assert check_written(day, result.solution).feasible
        for heading in rest.headings:
            ahead = [row for row in by_vehicle(new)[heading.vehicle] if row.start >= now - 1e-9]
            assert next(row.key for row in ahead if row.cluster) == heading.key
        if result.profit == first.profit:
            assert {change.kind for change in changes(old, new)} <= {"shifted"}


def test_a_crew_on_its_way_goes_on_although_a_better_job_has_come():
    day = day_of(job("far", "e", (40, 45)))
    day = day.replace(vehicles=day.fleet[:1])
    old = rows_for(day, [1])
    richer = day.replace(clusters=[*day.jobs, job("near", "b", (30, 35), profit=99)])
    assert visits(planned_again(richer, old, 5)[1]) == {("far", 0): ("one", 40)}
    assert visits(planned_again(richer, old, 0)[1]) == {("near", 0): ("one", 30)}


def test_a_crew_whose_visit_is_cancelled_sets_off_anew_and_not_in_the_past():
    old = rows_for(day_of(job("far", "e", (40, 45))), [1], [])
    new = planned_again(day_of(job("near", "c", None)), old, 15)[1]
    assert [row.start for row in new] == [15, 35, 65]
    assert [change.kind for change in changes(old, new)] == ["added", "dropped"]


def test_a_begun_job_is_finished_before_a_richer_one_and_reported_if_it_cannot_be():
    steps = [Visit("b", duration=10, window=(10, 10)), Visit("b", duration=10, gap=(90, 90))]
    day = day_of(Job("begun", 1, steps))
    old = rows_for(day, [1, 2], [])
    richer = ill(day.replace(clusters=[*day.jobs, job("rich", "e", (100, 100), profit=99)]), 30)
    result, new, _ = planned_again(richer, old, 30)
    assert visits(new) == {("begun", 0): ("one", 10), ("begun", 1): ("two", 100)}
    assert result.profit == 1

    alone = richer.replace(clusters=[replace(day.jobs[0], same_vehicle=True), richer.jobs[1]])
    result, new, _ = planned_again(alone, old, 30)
    assert visits(new) == {("begun", 0): ("one", 10), ("rich", 0): ("two", 100)}
    assert [(own.name, own.message[:5]) for own in result.unserved] == [("begun", "begun")]


def test_visits_keep_their_vehicles_although_one_could_drive_less():
    day = day_of(job("x", "e", (100, 200)), job("y", "e", (100, 200)))
    old = rows_for(day, [1], [2])
    assert planned_again(day, old, 1)[0].driving == 160
    assert solve(day, 600, iterations=100, threads=1, backend="none").driving == 80


def test_the_morning_counts_against_the_capacity():
    parcels = [
        Job(name, 5, [Visit("b", load=3, window=(at, at))]) for name, at in zip("xy", (10, 99))
    ]
    day = day_of(*parcels, capacity=5)
    day = day.replace(vehicles=day.fleet[:1])
    result = planned_again(day, rows_for(day, [1]), 50)[0]
    assert [own.reason for own in result.unserved] == ["load"]


def test_a_visit_that_overruns_puts_off_the_break_and_the_next_visit():
    day = day_of(job("x", "b", (10, 10)), job("y", "b", (60, 200)), breaks=[Break((20, 30), 15)])
    day = day.replace(vehicles=day.fleet[:1])
    longer = day.replace(clusters=[job("x", "b", (10, 10), duration=50), day.jobs[1]])
    result, new, _ = planned_again(longer, rows_for(day, [1, 2]), 15)
    assert [row.start for row in new if row.cluster or row.is_break] == [10, 60, 75]
    assert any("so it rests now" in notice for notice in result.notices)


def test_a_lock_holds_without_now_and_a_broken_one_is_named():
    day = day_of(job("x", "e", (50, 300), profit=1), job("y", "e", (50, 300)))
    old = [
        replace(row, start=222, locked=True) if row.cluster == "x" else row
        for row in rows_for(day, [2], [1])
    ]
    result, new, _ = planned_again(day, old, None)
    assert visits(new)["x", 0] == ("two", 222) and result.driving == 80
    assert [row.key for row in new if row.locked] == [("x", 0)]
    assert check(day, result.solution).feasible
    with pytest.raises(
        NoSolutionError, match="'x' is locked to vehicle 'two' at 222, but that veh"
    ):
        planned_again(day.replace(vehicles=day.fleet[:1]), old, None)


def test_the_command_lists_the_changes_and_keeps_the_rows_of_a_crew_that_is_gone(tmp_path):
    day = day_of(job("early", "b", ("00:10", "00:10")), job("late", "c", ("03:00", "04:00")))
    write_schedule(day, timed_and_checked(day, [[1, 2], []])[0], tmp_path / "plan.csv")
    write(day.replace(vehicles=day.fleet[1:]), tmp_path / "day.json")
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


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--now", "11:00"), "--now goes on from the plan that --initial names"),
        (("--now", "noon", "--initial", "x"), "--now must be a clock time"),
    ],
)
def test_now_needs_a_plan_and_a_time(flags, cause):
    run = clutop("-f", "day.json", *flags)
    assert run.returncode == 2 and cause in run.stderr
