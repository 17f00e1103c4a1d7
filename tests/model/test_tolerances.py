"""Tolerances follow the times that are compared, and every reader of a file agrees."""

import json
import shlex
import sys
from dataclasses import replace

import pytest

from clutopss import (
    Cluster,
    Instance,
    check,
    read,
    read_solution,
    solve,
    write_schedule,
    write_solution,
)
from clutopss.exact import strategy
from clutopss.model.checker import time_and_check

from support import CASES, QUICK, clutop, profit_of, run_of
from tiny_days import all_routes, best_plan, judge, tiny_day

SEARCH = {"iterations": 300, "threads": 1, "backend": "none"}


def with_times(day, shift=lambda span: span, window=lambda span: span):
    jobs = [
        replace(job, visits=[replace(v, window=v.window and window(v.window)) for v in job.visits])
        for job in day.jobs
    ]
    return day.replace(
        vehicles=[replace(v, shift=shift(v.shift)) for v in day.fleet], clusters=jobs
    )


def moved(day, by):
    def later(span):
        return span[0] + by, None if span[1] is None else span[1] + by

    return with_times(day, later, later)


@pytest.mark.parametrize("seed", range(24))
def test_moving_a_day_by_a_billion_changes_nothing(seed):
    day = tiny_day(seed, 4)
    far = moved(day, 1e9)
    for stops in all_routes(day):
        assert (profit_of(far, stops) is None) == (judge(day, stops) is None), stops
    if best := best_plan(day)[0]:
        run = run_of(far)
        strategy.direct(run)
        assert (run.proved, run.profit) == (True, best[0])
        result = solve(far, **SEARCH)
        assert (result.profit, result.notices) == (solve(day, **SEARCH).profit, ())
        for write in (write_solution, write_schedule):
            write(far, result.solution, "a")
            assert read_solution(far, "a").routes == result.solution.routes


@pytest.mark.parametrize("seed", range(24))
def test_a_shift_without_an_end_is_solved_and_proved(seed):
    day = with_times(tiny_day(seed, 4), shift=lambda span: (span[0], None))
    if best := best_plan(day)[0]:
        run = run_of(day)
        strategy.direct(run)
        assert (run.proved, run.profit) == (True, best[0])


@pytest.mark.parametrize("end", (1e9, 1e12, 1e15, None))
@pytest.mark.parametrize("start", (0, 1e9))
def test_a_huge_shift_breaks_no_window(start, end):
    day = with_times(
        read(CASES / "huge-shift-1e9.json"),
        shift=lambda span: (0, end and min(start + end, 1e15)),
        window=lambda span: (start + span[0], start + span[1]),
    )
    day = day if not start else day.replace(vehicles=[replace(day.fleet[0], shift=(start, None))])
    result = solve(day, **SEARCH)
    assert (result.profit, result.notices, profit_of(day, [[1, 2]])) == (10, (), None)


def test_a_huge_tmax_breaks_no_order():
    instance = Instance(
        coordinates=[(0, 0), (1, 0), (1, 0), (0, 0)],
        durations=[0, 0.001, 0, 0],
        clusters=[Cluster(5, (1, 2))],
        services=[0, 0, 1, 0],
        skills=[{0}, {1}],
        vehicles=2,
        tmax=1e12,
    )
    assert profit_of(instance, [[1], [2]]) is None
    result = solve(instance, method="exact")
    assert (result.profit, result.status, result.notices) == (0, "optimal", ())


def test_unix_time_is_proved():
    result = solve(read(CASES / "unix-time.json"), method="exact")
    assert (result.profit, result.status) == (5, "optimal")


@pytest.mark.parametrize(
    "answer",
    [
        (CASES / "just-too-long.routes").read_text(),
        "vehicle,cluster,visit,start\n0,0,0,5\n",
        "# Objective value = 5\nx_v0_arc(0,1) 1\nx_v0_arc(1,2) 1\ny_c0 1\nz_(0,1) 5\nz_(1,2) 10\n",
    ],
    ids=("routes", "schedule", "sol"),
)
def test_no_file_passes_that_beats_the_optimum(answer, tmp_path):
    file = CASES / "just-too-long.json"
    (tmp_path / "answer").write_text(answer)
    assert clutop("check", file, "answer").returncode == 1
    assert clutop("-f", file, "--initial", "answer", *QUICK).returncode == 2
    copy = shlex.join([sys.executable, "-c", "import shutil, sys; shutil.copy(*sys.argv[1:])"])
    clutop("bench", file, "--solver", f"copy={copy} answer {{output}}")
    [run] = json.loads((tmp_path / "results/results.json").read_text())["runs"]
    assert run["status"] == "infeasible"


@pytest.mark.parametrize("seed", range(20))
def test_vehicles_leave_as_late_as_they_can_without_ending_later(seed):
    day = tiny_day(seed, 4)
    for stops in filter(lambda stops: judge(day, stops), all_routes(day)):
        late, earliest = time_and_check(day, stops)[0], day.timing.earliest(stops)
        ends = [times[-1] for times in earliest.times]
        used = [v for v, route in enumerate(stops) if route]
        assert check(day, late).feasible
        assert [late.times[v][-1] for v in used] == pytest.approx([ends[v] for v in used])
        fleet = [replace(v, shift=(v.shift[0], end)) for v, end in zip(day.fleet, ends)]
        ranges = judge(day.replace(vehicles=fleet), stops)[2]
        for v in used:
            latest = ranges[stops[v][0]][1] - day.legs(v, late.routes[v])[0]
            assert late.times[v][0] == pytest.approx(latest, abs=1e-9)
