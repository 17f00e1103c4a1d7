"""JSON version 2, time-window benchmarks, missing roads, and the schedule file."""

import csv
import io
import json
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from clutopss import (
    Cluster,
    InputError,
    Instance,
    NoSolutionError,
    read,
    read_solution,
    solve,
    write_schedule,
    write_solution,
)
from clutopss.formats.instances.any_format import write_instance
from clutopss.generators.day import generate

from support import CASES, DATA, QUICK, ROOT, RULES, clutop, needs_data, tiny
from tiny_days import tiny_day

EXAMPLE = ROOT / "instances" / "renovation-day.json"
SEARCH = {"iterations": 2000, "threads": 1, "backend": "none"}


@cache
def solved():
    day = read(EXAMPLE)
    return day, solve(day, **SEARCH).solution


def test_the_stored_version_2_and_its_schedule_still_open():
    day = read(ROOT / "tests/stored/instance-2.json")
    assert (day.fleet[2].end, day.jobs[0].visits[1].gap, day.required) == (None, (240, None), (1,))
    assert read_solution(day, ROOT / "tests/stored/schedule-1.csv").routes[1] == (0, 3, 6, 5, 13)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('"lat": 45.556', '"lat": 145', 8, "place 'flat 4': lat must be from -90 to 90"),
        ('"lat": 45.537, "lon"', '"x": 1, "y"', 9, "place 'bakery' has no lat and lon"),
        ('"name": "farm"', '"name": "villa"', 13, "two places are named 'villa'"),
        ('  "speed": 0.4,\n', "", 4, "need a speed"),
        ('"speed": 0.4', '"speed": 0', 4, "speed must be a positive"),
        ('"speed": 0.4', '"tmax": 9', 4, "unknown key 'tmax'"),
        ('"speed": 0.4', '"travel": [[0]]', 4, "each of the 8 places"),
        ("[480, 960]", "[960, 480]", 17, "vehicle 'van 2': shift .* ends before it begins"),
        ('"end": null', '"skils": []', 18, "unknown key 'skils' .did you mean 'skills'"),
        ('"place": "farm"', '"place": "Farn"', 40, "place 'Farn' .did you mean 'farm'"),
        ("[480, 960]", '["8 o\'clock", 960]', 17, "vehicle 'van 2': the first time of shift"),
        ('"end": null', '"end": "pub"', 18, "vehicle 'painter' names the unknown place 'pub'"),
        ('"end": null', '"colour": 3', 18, "vehicle 'painter': unknown key 'colour'"),
        ('"name": "painter",', "", 18, "vehicle 2 .*'name' is missing"),
        ('"duration": 120', '"duration": -1', 37, "cluster 'classroom': visit 0: duration"),
        ('"duration": 120', '"duration": true', 37, "duration cannot be true or false"),
        ('"duration": 120', '"gap": [0, 1]', 37, "cluster 'classroom': visit 0 has a gap"),
        ('"place": "farm"', '"place": "moon"', 40, "visit 0 of cluster 'stable wall' names the"),
        ('"profit": 160', '"profit": NaN', 40, "cluster 'stable wall': profit"),
    ],
)
def test_a_fault_is_named_as_the_user_called_it(old, new, line, words, tmp_path):
    (tmp_path / "day.json").write_text(EXAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"day.json, line {line}: .*{words}"):
        read("day.json")


def test_a_day_at_the_limits_is_read_and_one_beyond_is_refused(tmp_path):
    visit = {"place": "0", "window": [0, 9], "gap": [0, 9]}
    document = {
        "format": "clutop-instance",
        "version": 2,
        "places": [{"name": str(k), "x": k, "y": 0} for k in range(10_000)],
        "vehicles": [
            {"name": str(k), "start": "0", "shift": [0, 9], "skills": []} for k in range(1000)
        ],
        "clusters": [
            {"name": str(k), "profit": 1, "visits": [{"place": "1"}, visit]} for k in range(4999)
        ],
    }
    (tmp_path / "day.json").write_text(json.dumps(document))
    assert read("day.json").size == 10_000
    document["clusters"][0]["visits"].append(visit)
    (tmp_path / "day.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="9,998 visits at most"):
        read("day.json")


def test_each_vehicle_of_a_time_window_benchmark_has_the_whole_day():
    assert solve(read(CASES / "toptw.txt"), **SEARCH).profit == 30
    two = read(CASES / "toptw.txt", vehicles=2)
    assert (two.tmax, solve(two, **SEARCH).profit) == (30, 45)


@needs_data("toptw", "homecare")
def test_the_public_days_read():
    assert (
        len([read(file) for file in (*DATA.glob("toptw/*.txt"), *DATA.glob("homecare/*.json"))])
        == 81
    )


@pytest.mark.parametrize("rule", ("sequence", "all", "any", "together"))
@pytest.mark.parametrize("method", ("auto", "cp-sat", "exact"))
def test_null_or_infinity_is_no_road(rule, method, tmp_path):
    travel = [[0, 2, 4, math.inf], [3, 0, None, 5], [4, None, 0, 3], [1, 5, 3, 0]]
    clusters = [Cluster(5, (1,)), Cluster(7, (2,))]
    write_instance(
        Instance(travel=travel, clusters=clusters, tmax=9, vehicles=1, rule=rule),
        tmp_path / "a.json",
    )
    assert "null" in (tmp_path / "a.json").read_text()
    result = solve(read("a.json"), method=method, iterations=50)
    assert (result.profit, result.driving) == (7, 7)


def test_an_unused_vehicle_needs_a_road_in_the_course_problem_alone(tmp_path):
    roadless = Instance(travel=[[0, None], [None, 0]], clusters=[], tmax=9, vehicles=1, rule="all")
    write_solution(roadless, solve(roadless).solution, "a.sol")
    assert read_solution(roadless, "a.sol").routes == ((0, 1),)
    with pytest.raises(NoSolutionError, match="has no road"):
        solve(roadless.replace(rule="sequence"))


def test_a_missing_road_is_named_and_left_out_of_the_export(tmp_path):
    file = CASES / "unreachable-null.json"
    (tmp_path / "a.sol").write_text("Route #1: 1 2\n")
    assert "from node 1 to node 2, where there is no road" in clutop("check", file, "a.sol").stdout
    assert clutop("export", file, "-o", "a.lp", "--relaxation").returncode == 0
    assert "inf x" not in (tmp_path / "a.lp").read_text()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(6))
def test_every_rule_has_a_schedule_that_reads_back(rule, seed):
    instance = tiny(rule, seed)
    solution = solve(instance, **SEARCH | {"iterations": 50}).solution
    write_schedule(instance, solution, "a.csv")
    assert read_solution(instance, "a.csv") == solution


def resaved(delimiter=",", cell=lambda column, text: text):
    with open("a.csv", encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [header, *(map(cell, header, row) for row in rows)]
    )
    return text.getvalue()


def german(column, text):
    return f"{float(text):.2f}".replace(".", ",") if column in ("arrive", "start", "end") else text


@pytest.mark.parametrize(
    "save",
    [
        lambda: resaved(";", german).encode("cp1252"),
        lambda: resaved(",", german).encode("utf-8-sig"),
        lambda: resaved("\t").encode("utf-16"),
        lambda: f"sep=;\n{resaved(';')};;;;\n".encode(),
        lambda: resaved(cell=lambda column, text: "" if column == "start" else text).encode(),
        lambda: resaved(cell=lambda _, text: text.lstrip("'0") or text).encode(),
    ],
)
def test_names_stay_text_and_survive_a_spreadsheet(save, tmp_path):
    day, solution = solved()
    names = ("=cmd|' /C calc'!A0", "007", 'Café "#1", rear;')
    day = day.replace(vehicles=[replace(v, name=name) for v, name in zip(day.fleet, names)])
    write_schedule(day, solution, "a.csv")
    assert "\n=" not in (tmp_path / "a.csv").read_text()
    (tmp_path / "b.csv").write_bytes(save())
    assert read_solution(day, "b.csv") == solution


def test_edited_times_are_checked_as_they_stand(tmp_path):
    day, solution = solved()
    write_schedule(day, solution, "a.csv")
    text = (tmp_path / "a.csv").read_text()
    (tmp_path / "a.csv").write_text(text.replace(",720,760", ",730,770"))
    assert 730 in read_solution(day, "a.csv").times[0]
    (tmp_path / "a.csv").write_text(text.replace(",720,760", ",730,770", 1))
    run = clutop("check", EXAMPLE, "a.csv")
    assert (run.returncode, "visit 1 of cluster 'oven' starts" in run.stdout) == (1, True)


def test_the_command_writes_a_schedule_that_the_others_read(tmp_path):
    assert "window 480-540" in clutop("-f", EXAMPLE, *QUICK, "--schedule", "a.csv").stdout
    assert clutop("check", EXAMPLE, "renovation-day.sol").stdout == "feasible, profit 1190\n"
    assert clutop("plot", EXAMPLE, "a.csv", "-o", "a.svg").returncode == 0
    assert "painter" in (tmp_path / "a.svg").read_text()
    again = clutop("-f", EXAMPLE, "--initial", "a.csv", "--iterations", 0, "--json")
    assert json.loads(again.stdout)["profit"] == 1190
    assert clutop("-f", EXAMPLE, "--schedule", "nowhere/a.csv").returncode == 2


@pytest.mark.parametrize("seed", range(12))
def test_a_day_that_is_written_reads_back(seed, tmp_path):
    day = tiny_day(seed) if seed % 2 else generate(seed=seed, clusters=seed)
    write_instance(day, tmp_path / "day.json")
    again = read("day.json")
    assert (again.places, again.fleet, again.jobs) == (day.places, day.fleet, day.jobs)
    assert np.array_equal(again.travel, day.travel)
