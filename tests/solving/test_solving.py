"""What `solve` does round the search: mending, shortening, callbacks and Ctrl-C."""

import _thread
import dataclasses
import json
import math
import signal
import subprocess
import sys
from dataclasses import replace
from random import Random

import pytest

from clutopss import (
    Cluster,
    InputError,
    Instance,
    Job,
    Visit,
    check,
    plot,
    read,
    read_solution,
    solve,
    write_schedule,
)
from clutopss.plans.mending import mend

from support import CASES, QUICK, ROOT, RULES, clutop, tiny

SEARCH = {"threads": 1, "backend": "none"}
DAY = ROOT / "instances" / "renovation-day.json"


def test_an_outdated_solution_is_refused_with_the_rule_or_mended():
    command = ("-f", CASES / "warm-tight.json", "--initial", CASES / "warm-old.sol")
    refusal = clutop(*command)
    assert refusal.returncode == 2 and "after tmax 5; add --mend" in refusal.stderr
    report = json.loads(clutop(*command, "--mend", "--iterations", 0, "--json").stdout)
    assert (report["profit"], report["unserved"][0]["reason"]) == (5, "reach")
    tight = read(CASES / "warm-tight.json")
    old = read_solution(tight.replace(tmax=9), CASES / "warm-old.sol")
    with pytest.raises(InputError, match="after tmax 5; pass mend=True"):
        solve(tight, initial=old)
    assert solve(tight, initial=old, mend=True, iterations=0).profit == 5


@pytest.mark.parametrize("rule", RULES)
def test_any_routes_are_mended_into_feasible_ones(rule):
    for seed in range(30):
        instance, rng = tiny(rule, seed), Random(seed)
        stops = [rng.choices(range(9), k=5) for _ in range(3)]
        assert check(instance, instance.timing.earliest(mend(instance, stops))).feasible


def test_a_schedule_is_mended_by_its_names_after_the_day_has_changed():
    day = read(DAY)
    write_schedule(day, solve(day, iterations=500, **SEARCH).solution, "old.csv")
    urgent = Job("gutter", 1, [Visit("farm", "pipes", 20)], required=True)
    jobs = [urgent, *(job for job in day.jobs if job.name != "kitchen")]
    changed = day.replace(
        clusters=jobs, vehicles=[*day.fleet[:2], replace(day.fleet[2], shift=(700, 999))]
    )
    with pytest.raises(InputError, match=r"line 3: .* no cluster named 'kitchen'.*--mend"):
        read_solution(changed, "old.csv")
    kept = read_solution(changed, "old.csv", mend=True)
    assert changed.timing.stops_of(kept) in ([[6, 3], [2, 5, 4], [7]], [[6, 4], [2, 5, 3], [7]])
    result = solve(changed, initial=kept, mend=True, iterations=500, **SEARCH)
    assert "gutter" not in [cluster.name for cluster in result.unserved]


@pytest.mark.parametrize("rule", ("sequence", "all", "any", "together"))
def test_when_everything_fits_the_route_is_still_made_short(rule):
    angles = Random(0).sample([2 * math.pi * k / 40 for k in range(1, 40)], 39)
    points = [(math.cos(angle), math.sin(angle)) for angle in (0, *angles, 0)]
    clusters = [Cluster(node, (node,)) for node in range(1, 40)]
    ring = Instance(
        coordinates=points, metric="euclidean", clusters=clusters, tmax=99, vehicles=1, rule=rule
    )
    result = solve(ring, 1000, iterations=20_000, **SEARCH)
    assert result.status == "optimal"
    assert result.driving == pytest.approx(80 * math.sin(math.pi / 40))


def test_the_callback_sees_each_improvement_and_can_stop_the_run(hard):
    instance, seen = read(hard), []
    result = solve(instance, iterations=2000, on_improvement=seen.append, **SEARCH)
    assert [step.profit for step in seen if step.profit] == [profit for _, profit in result.history]
    assert solve(instance, 10**6, on_improvement=lambda step: step.profit > 0).profit > 0


def test_ctrl_c_carries_the_best_result(hard, request):
    # A shell's background job inherits a SIGINT that is ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    instance = read(hard)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(instance, 10**6, on_improvement=lambda step: step.profit and _thread.interrupt_main())
    result = caught.value.result
    assert check(instance, result.solution).profit == result.profit > 0


def test_the_figure_keeps_names_as_text_and_shows_in_a_notebook():
    day = read(DAY)
    day = day.replace(vehicles=[replace(v, name=rf"$\{v.name}$") for v in day.fleet])
    figure = plot(day, solve(day, iterations=200, **SEARCH).solution)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.axes[1].get_yticklabels()[0].get_text() == r"$\van 1$"


def test_the_first_file_does_not_wait_for_the_search_to_load():
    code = "import sys, clutopss.cli.entry; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "clutopss.solving.session" in loaded
    assert not {"clutopss.methods.proving", "clutopss.search.engines"} & set(loaded)


def leaves(value):
    if dataclasses.is_dataclass(value):
        value = list(vars(value).values())
    return (
        [leaf for item in value for leaf in leaves(item)]
        if type(value) in (list, tuple)
        else [value]
    )


@pytest.mark.parametrize("method", ("auto", "exact"))
@pytest.mark.parametrize("iterations", (0, 200))
def test_only_plain_numbers_leave_the_product(method, iterations):
    file = CASES / "computed-profits.txt"
    result = solve(read(file), 2, method=method, iterations=iterations)
    assert set(map(type, leaves(result))) <= {int, float, bool, str, type(None)}
    assert json.loads(clutop("-f", file, "--json", *QUICK).stdout)["profit"] > 0


@pytest.mark.parametrize(("name", "driving"), [("json", 529.6594), ("txt", 558.9459)])
def test_when_everything_fits_the_routes_are_the_shortest(name, driving):
    result = solve(read(CASES / f"all-fit.{name}"), threads=1, iterations=60_000)
    assert result.driving == pytest.approx(driving, abs=1e-4)
