"""Files as libraries publish them, and schedules as spreadsheets and people leave them."""

import csv
from random import Random

import pytest

from clutopss import InputError, check, read, read_solution, solve, write_schedule
from clutopss.formats.solutions.any_format import read_and_check

from support import CASES, QUICK, ROOT, clutop
from tiny_days import team_day

SEARCH = {"iterations": 300, "threads": 1, "backend": "none"}


@pytest.mark.parametrize(
    ("name", "profit"),
    [
        ("bare-header.txt", 8),
        ("bare-header-one-line.txt", 8),
        ("end-set.sop", 6),
        ("depot-profit.txt", 17),
        ("solomon.txt", 27),
        ("cordeau.txt", 19),
    ],
)
def test_an_instance_has_its_right_optimum(name, profit):
    assert solve(read(CASES / name), **SEARCH).profit == profit


@pytest.mark.parametrize(
    ("instance", "solution", "profit"),
    [
        ("solomon.txt", "solomon.tour", 27),
        ("cordeau.txt", "cordeau.tour", 19),
        ("oplib.oplib", "oplib.sol", 14),
        ("oplib.oplib", "oplib-too-long.sol", None),
        ("day.json", "rounded.csv", 18),
        ("day.json", "edited-2.csv", 18),
        ("day.json", "edited.csv", None),
        ("toptw.txt", "../stored/toptw-exact-distances.sol", 30),
        ("toptw.txt", "../stored/toptw-exact-distances.csv", 30),
    ],
)
def test_a_solution_gets_its_right_verdict(instance, solution, profit):
    verdict = read_and_check(read(CASES / instance), CASES / solution)[1]
    assert (verdict.profit if verdict.feasible else None) == profit


def test_a_depot_that_is_start_and_end_pays_once(tmp_path):
    (tmp_path / "a.txt").write_text("9 1\n0 0 5\n0 0 5\n1 0 2\n")
    assert solve(read("a.txt"), **SEARCH).profit == 7


@pytest.mark.parametrize("seed", range(8))
def test_each_row_may_be_rounded_in_its_own_way(seed):
    day, rng = read(ROOT / "instances/renovation-day.json"), Random(seed)
    day = team_day(seed, 12, 4, 3).replace(speed=0.7) if seed % 2 else day
    solution = solve(day, **SEARCH).solution
    write_schedule(day, solution, "a.csv")
    with open("a.csv") as file:
        rows = list(csv.DictReader(file))
    with open("a.csv", "w") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(r | {"start": f"{float(r['start']):.{rng.randrange(4)}f}"} for r in rows)
    assert read_solution(day, "a.csv") == solution


def test_a_rounded_row_may_follow_an_edited_one(tmp_path):
    day, rows = (
        read(CASES / "day.json"),
        "vehicle,cluster,visit,start\nvan,mill,0,{}\nvan,pond,0,{}",
    )
    (tmp_path / "a.csv").write_text(rows.format(510, 554))
    solution = read_solution(day, "a.csv")
    assert solution.times[0][1:3] == pytest.approx((510, 540 + 200**0.5))
    assert check(day, solution).feasible
    (tmp_path / "a.csv").write_text(rows.format(510, 553))
    with pytest.raises(InputError, match=r"'pond' at 554.14.* but starts there at 553$"):
        read_solution(day, "a.csv")


def test_times_that_clash_come_with_the_way_out():
    run = clutop("check", CASES / "day.json", CASES / "edited.csv")
    assert run.returncode == 1
    assert "order of the visits is feasible, with profit 18; to time it anew" in run.stdout
    mended = clutop("-f", CASES / "day.json", "--initial", CASES / "edited.csv", "--mend", *QUICK)
    assert "Profit 18" in mended.stdout


def test_times_set_by_hand_are_not_dropped_in_silence():
    def notes(schedule):
        return clutop("-f", CASES / "day.json", "--initial", CASES / schedule, "-q", *QUICK).stderr

    assert "start times are not kept" in notes("hand-set.csv")
    assert not notes("rounded.csv")


@pytest.mark.parametrize("seed", range(6))
def test_equal_crews_keep_their_own_routes(seed):
    day = read(CASES / "twins.json")
    result = solve(day, initial=read_solution(day, CASES / "twins.old.csv"), seed=seed, **SEARCH)
    assert [set(route[1:-1]) for route in result.solution.routes] == [{1, 2}, {3, 4, 5}]


@pytest.mark.parametrize(("name", "kept"), [("crew-gone", 2), ("crew-gone-shorter", 1)])
def test_mending_counts_the_visits_of_a_crew_that_is_gone(name, kept):
    old = CASES / "crew-gone.old.csv"
    run = clutop("-f", CASES / f"{name}.json", "--initial", old, "--mend", *QUICK)
    assert (
        f"kept {kept} of its 4 visits; vehicle 'two' is gone, with 'barn' and 'well'" in run.stderr
    )


def test_a_vehicle_waits_at_home():
    assert solve(read(CASES / "long-wait.json"), **SEARCH).solution.times == ((950, 960, 1000),)


def test_a_whole_minute_may_have_a_point_and_a_visit_needs_its_cluster(tmp_path):
    day, text = read(CASES / "day.json"), (CASES / "rounded.csv").read_text()
    (tmp_path / "a.csv").write_text(text.replace("494", "494.0"))
    assert read_solution(day, "a.csv").routes == ((0, 1, 2, 3),)
    (tmp_path / "a.csv").write_text(text.replace("van,mill", "van,"))
    with pytest.raises(InputError, match="line 3: the instance has no cluster named ''"):
        read_solution(day, "a.csv")
