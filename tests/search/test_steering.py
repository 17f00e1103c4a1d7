"""Seeing the search and steering it, from the command and from Python."""

import csv
import json
import re
import threading
import time
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

from clutopss import (
    InputError,
    Solution,
    check,
    plot,
    read,
    read_solution,
    solve,
    write_schedule,
    write_solution,
)
from clutopss.generators import course
from clutopss.search.operators.table import OPERATORS, PARAMETERS, checked_parameters

from support import CASES, QUICK, ROOT, WINE_DELAY, clutop, tiny

SEARCH = {"iterations": 3000, "threads": 1, "backend": "none"}
STARTS = {"convoy", "sketch", "trials"}


def ran(result):
    return {operator.name: operator for operator in result.operators}


@pytest.mark.parametrize("operator", OPERATORS)
def test_each_operator_runs_alone_and_improves_on_the_greedy_start(hard, operator):
    options = {"threads": 1, "operators": [operator]}
    greedy = solve(read(hard), iterations=0, **options)
    result = solve(read(hard), iterations=6000, **options)
    assert (ran(greedy), set(ran(result)) - STARTS) == ({}, {operator})
    assert result.profit - greedy.profit == ran(result)[operator].gain > 0
    assert ran(result)[operator].solver in (
        ("gurobi", "ortools") if operator == "repair" else (None,)
    )


@pytest.mark.parametrize("operator", ("shake", "repair", "reheat"))
def test_a_day_takes_them_too(operator):
    result = solve(
        read(ROOT / "instances/renovation-day.json"),
        iterations=9000,
        threads=1,
        operators=[operator],
    )
    assert (set(ran(result)), result.profit > 0, result.notices) == ({operator}, True, ())


@pytest.mark.timed
@pytest.mark.parametrize(("file", "threads"), [("hard", 1), ("hard", 2), ("large", 2)])
def test_in_five_seconds_all_that_is_promised_has_turns(file, threads, request):
    flags = ("-t", 5 + WINE_DELAY, "--threads", threads, "--json")
    run = clutop("-f", request.getfixturevalue(file), *flags)
    assert {"shake", "tabu", "repair"} <= {
        own["name"] for own in json.loads(run.stdout)["operators"]
    }


def test_the_trace_the_table_and_the_json_agree(hard):
    flags = ("-f", hard, "--iterations", 3000, "--threads", 1, "--operators", "shake,tabu")
    report = json.loads(clutop(*flags, "--json", "--trace", "trace.csv").stdout)
    with open("trace.csv") as file:
        rows = list(csv.DictReader(file))
    calls = {own["name"]: own["calls"] for own in report["operators"]}
    assert Counter(row["operator"] for row in rows) == calls
    assert calls["tabu"] > calls["shake"] > 0  # each shake holds a tabu search
    assert list(rows[0]) == ["seconds", "thread", "operator", "before", "after", "best"]
    best = [float(row["best"]) for row in rows]
    assert best == sorted(best) and best[-1] == report["profit"]
    shown = clutop(*flags, "--stats").stdout
    assert f"Operator calls: tabu {calls['tabu']}, shake {calls['shake']}\n" in shown
    assert re.search(rf"^shake +{calls['shake']} ", shown, re.MULTILINE)


def test_every_parameter_is_listed_with_its_default_and_its_range():
    listed = clutop("parameters").stdout
    for parameter in PARAMETERS.values():
        default, *ends = re.search(
            rf"^{parameter.name} +(\S+) +(\S+) to (\S+)", listed, re.M
        ).groups()
        assert checked_parameters({parameter.name: float(default)}) == {
            parameter.name: parameter.default
        }
        with pytest.raises(InputError, match=parameter.name):
            checked_parameters({parameter.name: float(ends[1]) + 1})


@pytest.mark.parametrize("parameter", PARAMETERS.values(), ids=lambda parameter: parameter.name)
def test_every_parameter_changes_the_search(parameter):
    """With the operator that it belongs to, or else with all. Two courses may end alike by luck."""
    # On an easy instance, every course would end at the same optimum.
    shape = dict(clusters=100, vehicles=4, services=3, skills=2, tmax=70, work=0.6, apart=True)
    instance, owner = course.generate(seed=1, **shape), parameter.name.partition("_")[0]
    alone = owner in OPERATORS and not parameter.name.endswith("_weight")
    backend = "auto" if owner == "repair" else "none"
    options = dict(threads=1, backend=backend, operators=[owner] if alone else None)
    # What a shake accepts shows only in a long series of them.
    iterations = 5000 if not alone else 15_000 if owner == "shake" else 3000

    @cache
    def outcome(seed, **changes):
        short = {"anneal_length": 0.05, "repair_seconds": 0.01, "repair_nodes": 8} | changes
        result = solve(instance, seed=seed, iterations=iterations, parameters=short, **options)
        return result.solution, [(own.name, own.calls) for own in result.operators]

    assert any(
        outcome(seed, **{parameter.name: end}) != outcome(seed)
        for seed in range(5)
        for end in (parameter.highest, parameter.lowest)
    )


def test_set_goes_before_the_file_and_both_mean_what_python_does(hard):
    Path("p.toml").write_text("tabu_tenure = 9\nreheat_heat = 2.5\n")
    run = clutop("-f", hard, *QUICK, "--json", "--parameters", "p.toml", "--set", "reheat_heat=0.5")
    options = SEARCH | {"iterations": 200, "parameters": {"tabu_tenure": 9, "reheat_heat": 0.5}}
    assert json.loads(run.stdout)["routes"] == list(
        map(list, solve(read(hard), **options).solution.routes)
    )


def test_the_stored_parameters_file_opens(hard):
    """It changes every parameter that version 0.2.0 has."""
    file = ROOT / "tests/stored/parameters-1.toml"
    run = clutop("-f", hard, *QUICK, "--json", "--parameters", file)
    options = SEARCH | {"iterations": 200, "parameters": tomllib.loads(file.read_text())}
    assert json.loads(run.stdout)["routes"] == list(
        map(list, solve(read(hard), **options).solution.routes)
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--set", "tabu_tenur=3"), "no parameter 'tabu_tenur' (did you mean 'tabu_tenure'?)"),
        (("--set", "tabu_tenure=2.5"), "tabu_tenure must be a whole number from 1"),
        (("--set", "floor=nan"), "floor must be a number from"),
        (("--set", "floor=high"), "floor must be a number, not 'high'"),
        (("--set", "floor"), "NAME=VALUE, not 'floor'"),
        (("--set", "floor=0.1,0.2"), "floor takes one value here"),
        (("--parameters", "p.toml"), "p.toml, line 2: pool_size must be"),
        (("--operators", "shake,taboo"), "no operator 'taboo' (did you mean 'tabu'?)"),
        (("--operators", "repair", "--backend", "none"), "repair needs a solver"),
        (("--operators", "tabu", "--method", "exact"), "method cannot be exact"),
        (("--operators", "tabu", "-f", CASES / "day.json"), "tabu does not take a problem with"),
        (("--trace", "example.txt"), "that is the input"),
    ],
)
def test_a_wrong_name_or_value_is_refused_by_name(example, flags, words):
    Path("p.toml").write_text("# mine\npool_size = true\n")
    run = clutop("-f", example, *flags)
    assert (run.returncode, words in run.stderr, Path("example.sol").exists()) == (2, True, False)


def test_an_own_operator_is_checked_and_counted(example):
    instance = read(example).replace(skills=[{0, 1}, {2}], allow_waiting=True)
    answers = iter([[[0, 3, 2, 1, 4], [0, 4]], None, Solution([[0, 2, 1, 4], [0, 3, 4]])])

    def mine(routes):
        assert routes == [[0, 1, 4], [0, 4]]
        return next(answers)

    result = solve(instance, operators=[mine], **SEARCH)
    assert (result.profit, result.operators[0].refused) == (35, 1)
    assert [(own.name, own.calls, own.improvements, own.gain) for own in result.operators] == [
        ("mine", 3, 1, 15)
    ]


@pytest.mark.parametrize(
    "function",
    [lambda routes: 1 / 0, lambda routes: "no", lambda routes: [[9999]], lambda routes: exit()],
)
def test_an_own_operator_that_fails_is_given_up_and_the_search_goes_on(hard, function):
    result = solve(read(hard), operators=["default", function], **SEARCH)
    assert ran(result)["<lambda>"].calls == 1 <= ran(result)["shake"].calls
    assert ["<lambda> failed" in notice for notice in result.notices] == [True]


@pytest.mark.timed
def test_an_own_operator_that_hangs_cannot_break_the_limit(hard):
    release, began = threading.Event(), time.monotonic()
    result = solve(read(hard), 1, threads=1, operators=["default", lambda routes: release.wait()])
    release.set()
    assert time.monotonic() - began < 1.5 and result.profit > 0 < ran(result)["<lambda>"].calls


@pytest.mark.parametrize("instance", [tiny("waiting", 2), read(CASES / "long-wait.json")])
def test_a_solution_can_be_made_from_routes_alone(instance):
    solved = solve(instance, **SEARCH)
    bare = Solution(solved.solution.routes)
    assert check(instance, bare).profit == solved.profit > 0
    assert solve(instance, initial=bare, iterations=0).solution == solved.solution
    for write in (write_solution, write_schedule):
        write(instance, bare, "a")
        assert read_solution(instance, "a").routes == bare.routes
    assert plot(instance, bare).axes
    assert not check(instance, Solution([[0, 99]] * instance.vehicles)).feasible
    with pytest.raises(InputError, match="parameters must be a dict"):
        solve(instance, parameters=["floor"])
