"""Readers and writers, on files as people save them and on broken ones."""

import csv
import gzip
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import clutopss
from clutopss import InputError, check, read, read_solution, solve, write_solution
from clutopss.formats.benchmark_values import read_values
from clutopss.formats.instances import course, json_format, tsplib
from clutopss.formats.io.text import Text
from clutopss.generators import cop

from support import CASES, DATA, EXAMPLE, ROOT, RULES, needs_data, tiny

TOP = "n 4\nm 2\ntmax 7.5\n0 0 0\n1.5 2 10\n3 1 5\n0 1 0\n"
PLACES = (
    "NAME: x\nDIMENSION: 4\nTMAX: 12\nEDGE_WEIGHT_TYPE: CEIL_2D\n{}"
    "NODE_COORD_SECTION\n0 0 0\n1 1.5 2\n2 3 1\n3 2 2\n"
)
COP = PLACES.format("CLUSTERS: 3\nSUBGROUPS: 3\n") + (
    "GTSP_SUBGROUP_SECTION\n0 0 0\n1 5 1 2\n2 4 2 3\nGTSP_CLUSTER_SECTION\n0 0\n1 1\n2 2\n"
)
SOP = PLACES.format("SETS: 3\n") + "GTSP_SET_SECTION\n0 0 0\n1 5 1 2\n2 4 3\n"
SOL = (
    "# Objective value = 20\nx_v0_arc(0,1) 1\nx_v0_arc(1,4) 1\nx_v1_arc(0,4) 1\ny_c0 1\n"
    "z_(0,1) 2.549\nz_(1,4) 7.212\nz_(0,4) 1.552\n"
)
JSON = (ROOT / "tests/stored/instance-1.json").read_text()


def instance_text(path):
    return json_format.render(read(path).replace(name=""))


def solution_of(path):
    return read_solution(course.parse(Text(EXAMPLE, ""), ""), path)


SAMPLES = {
    "course": (EXAMPLE, instance_text),
    "top": (TOP, instance_text),
    "cop": (COP, instance_text),
    "sop": (SOP, instance_text),
    "oplib": ((CASES / "op.oplib").read_text(), instance_text),
    "op": ((CASES / "op-tmax-paths.txt").read_text().replace("\t", " "), instance_text),
    "sol": (SOL, solution_of),
    "values": ("first 110\nsecond 7.5\n", read_values),
    "json": (JSON, instance_text),
}
ENCODINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", " \r\n").encode(),
    "cr and lf": lambda text: text.replace("\n", "\r", 3).encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "hard spaces": lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "title": lambda text: f"Città di Brescia\n{text}".encode("cp1252"),
    "comment lines": lambda text: text.replace("\n", "\n# note\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
SPELLINGS = {
    "comments": lambda text: text.replace("\n", " # note\n# 1 2\n").encode(),
    "case": lambda text: text.swapcase().encode(),
    "equals": lambda text: re.sub(r"(?m)^([a-zA-Z]+):? ", r"\1 = ", text).encode(),
    "colons": lambda text: re.sub(r"(?m)^([a-z]+) ", r"\1: ", text).encode(),
    "commas": lambda text: text.replace(".", ",").encode(),
    "italian": lambda text: text.replace(".", ",").replace(" ", ";").replace("\n", ";;\n").encode(),
}


def load(reader, content):
    Path("perché no").write_bytes(content if isinstance(content, bytes) else content.encode())
    return reader(Path("perché no"))


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_file_saved_another_way_reads_the_same(kind):
    text, reader = SAMPLES[kind]
    for name, save in (ENCODINGS if kind == "json" else ENCODINGS | SPELLINGS).items():
        assert load(reader, save(text)) == load(reader, text), name


@pytest.mark.parametrize(
    ("kind", "old", "new", "line", "cause"),
    [
        ("course", "n 5", "n 6", 10, "x y service duration"),
        ("course", "c 2", "c 3", 14, "cut off"),
        ("course", "v 2", "v 1", 14, "more rows"),
        ("course", "15.0 2 3", "15.0 2 9", 12, "from 0 to 4"),
        ("course", "15.0 2 3", "15.0 2 2", 12, "twice"),
        ("course", "15.0 2 3", "15.0 2 4", 12, "depot"),
        ("course", "9.400 0 0.8", "9.400 3 0.8", 7, "service"),
        ("course", "9.400 0 0.8", "9.400 0 -0.8", 7, "durations"),
        ("course", "9.400 0 0.8", "nan 0 0.8", 7, "finite"),
        ("course", "20.0 1", "1,000 1", 11, "ambiguous"),
        ("course", "20.0 1", "-20 1", 11, "profit"),
        ("course", "n 5", "n 10001", 4, "10,000"),
        ("course", "v 2", "v 1001", 2, "1,000"),
        ("top", "n 4", "n 5", 7, "cut off"),
        ("cop", "2 4 2 3", "2 4 2 7", 15, "node"),
        ("sop", "2 4 3", "2 4 2", 14, "overlaps"),
        ("sop", "3 2 2", "2 2 2", 10, "also on line"),
        ("sop", "SETS: 3", "SETS: 3\nVEHICLES: 2", 6, "VEHICLES is not supported"),
        ("sop", "SETS: 3", "SETS: 3\nDUBINS_RADIUS: 5", 6, "DUBINS_RADIUS is not supported"),
        ("sop", "NAME: x", "CAPACITY: 9", 1, "CAPACITY is not supported"),
        ("sop", "NAME: x", "TYPE: CVRP", 1, "CVRP is another problem"),
        ("sop", "2 4 3\n", "2 4 3\nDEMAND_SECTION\n1 1\n", 15, "DEMAND_SECTION is not supported"),
        ("sop", "2 4 3\n", "2 4 3\nDEPOT_SECTION\n2\n-1\n", 16, "only the first node"),
        ("sop", "2 4 3\n", "2 4 3\nEDGE_WEIGHT_SECTION\n1\n", 15, "EXPLICIT"),
        ("cop", "1 1\n2 2\n", "1 1\n2 1\n", 19, "one cluster"),
        ("course", "tmax 10.6", "tmax 10.6\ncapacity 3", 6, "capacity is not supported"),
        ("course", "c 2", "waiting yes\nc 2", 1, "waiting is not supported"),
        ("course", "c 2", "tmax 3\nc 2", 6, "twice"),
        ("top", "m 2", "m 2\nspeed 2", 3, "speed is not supported"),
        ("top", "n 4", "service_time 2\nn 4", 1, "service_time is not supported"),
        ("oplib", "COST_LIMIT : 12\n", "", 18, "COST_LIMIT is missing"),
        ("oplib", "1 2\n", "1 -2\n", 12, "depot's profit"),
        ("oplib", "3 20\n", "3 -20\n", 14, "profit"),
        ("oplib", "1\n-1", "3\n-1", 17, "only the first node"),
        ("op", "3 4 0", "3 4 -1", 3, "profit must be from 0"),
        ("op", "9 9 50", "9 9", 6, "x y profit"),
        ("op", "7 1", "7 0", 1, "paths"),
        pytest.param("op", "9 9 50", "9 9 50\n" * 10_000, 10_002, "10,000 nodes", id="long"),
        ("sol", "y_c0", "y_c2", 5, "no variable"),
        ("sol", "z_(0,4) 1.552", "z_(0,", 8, "expected"),
        ("values", "first 110", "p1 none", 1, "finite"),
        ("values", "7.5", "-1", 2, "negative"),
        ("values", "7.5", "inf", 2, "finite"),
        ("values", "second", "first", 2, "another value"),
        ("json", '"version": 1', '"version": 3', 3, "version"),
        ("json", '"tmax"', '"tmux"', 5, "unknown key"),
    ],
)
def test_a_fault_is_named_with_its_line(kind, old, new, line, cause):
    text, reader = SAMPLES[kind]
    with pytest.raises(InputError, match=f"perché no, line {line}: .*{cause}"):
        load(reader, text.replace(old, new))


@pytest.mark.parametrize(
    ("text", "above", "below"),
    [
        (SOP, "COMMENT: a\nCOMMENT: b\nVEHICLES: 1\nDISPLAY_DATA_TYPE: NO_DISPLAY\n", "EOF\n"),
        (SOP, "My instance\n", "DISPLAY_DATA_SECTION\n0 1 1\nDEPOT_SECTION\n0\n-1\n"),
        (EXAMPLE, "Instance 12\nname week-3\n", ""),
    ],
)
def test_harmless_keywords_pass(text, above, below):
    assert load(instance_text, above + text + below) == load(instance_text, text)


@pytest.mark.parametrize(
    "text",
    [
        "instance,value\na 1,7.5\n",
        'name;best\n"a 1";7,5\n',
        'a 1,"7,5"',
        "a 1 7,5",
        "a 1, 7.5",
        "value,note,instance\n7.5,,a 1",
    ],
)
def test_values_as_csv(text):
    assert load(read_values, text) == {"a 1": 7.5}


@pytest.mark.parametrize("row", ["p1,", "p1;", "p1\t", "p1,-", "p1 -", "p1 N/A", "p1;n/a"])
def test_an_empty_cell_a_dash_or_n_a_is_no_value(row):
    for text in (f"{row}\np2,7\n", f"p2,7\n{row}\n", f"instance,value,note\n{row}\np3,,x\np2,7\n"):
        assert load(read_values, text) == {"p2": 7}


@pytest.mark.parametrize("method", ("auto", "exact", "cp-sat"))
@pytest.mark.parametrize(("name", "optimum"), [("op.oplib", 32), ("op-tmax-paths.txt", 15)])
def test_orienteering_files_count_the_depot_and_find_the_end(name, optimum, method):
    instance = read(CASES / name)
    result = solve(instance, method=method, iterations=50, threads=1)
    write_solution(instance, result.solution, "s.sol")
    assert result.profit == check(instance, read_solution(instance, "s.sol")).profit == optimum
    assert result.bound == optimum or (method == "auto" and result.bound > optimum)


def test_json_takes_2_point_0_as_a_whole_number():
    assert load(instance_text, JSON.replace("[1, 2]", "[1.0, 2.0]")) == load(instance_text, JSON)


def test_limits_refuse_before_unpacking_or_parsing():
    with pytest.raises(InputError, match="limit of 64 MB"):
        load(read, gzip.compress(b" " * (65 << 20), 1))
    with pytest.raises(InputError, match="nested deeper"):
        load(read, '{"a":' * 1000)
    with pytest.raises(InputError, match="too many lists"):
        load(read, '{"coordinates": [' + "[0, 0], " * 250_000)
    with pytest.raises(InputError, match="line 2: the list is too long"):
        load(read, '{\n"durations": [' + "0, " * 11_000)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    kind=st.sampled_from(sorted(SAMPLES)),
    at=st.integers(0, 400),
    length=st.sampled_from((0, 1, 3, 999)),
    insert=st.sampled_from(("", "\n", " ", "-", "9e99", "0", ",", '"', "null", "[", "x 1\n", "²")),
)
def test_a_damaged_file_is_read_or_refused_by_name(kind, at, length, insert):
    text, reader = SAMPLES[kind]
    at %= len(text)
    try:
        load(reader, text[:at] + insert + text[at + length :])
    except InputError as error:
        assert str(error).startswith("perché no")


@pytest.mark.parametrize("rule", RULES)
def test_instances_and_solutions_survive_their_files(rule):
    for seed in range(6):
        text = json_format.render(tiny(rule, seed))
        assert load(instance_text, text) == text
        instance = load(read, text)
        result = solve(instance, iterations=20, threads=1, backend="none")
        write_solution(instance, result.solution, "s.sol", sparse=seed > 2)
        assert read_solution(instance, "s.sol").routes == result.solution.routes


def test_files_of_format_version_1_still_open():
    instance = read(ROOT / "tests/stored/instance-1.json")
    assert (
        check(instance, read_solution(instance, ROOT / "tests/stored/instance-1.sol")).profit
        == 12.5
    )


def test_vehicles_share_the_time_of_a_cop_file():
    instance = load(lambda path: read(path, vehicles=3), COP)
    assert (instance.vehicles, instance.tmax) == (3, 4)


def test_two_geo_nodes_at_one_point_are_a_kilometre_apart(tmp_path):
    header = "DIMENSION: 3\nCOST_LIMIT: 224\nEDGE_WEIGHT_TYPE: GEO\n"
    points = "NODE_COORD_SECTION\n1 10.0 5.0\n2 11.0 5.0\n3 11.0 5.0\n"
    scores = "NODE_SCORE_SECTION\n1 0\n2 1\n3 1\n"
    (file := tmp_path / "twins.oplib").write_text(header + points + scores)
    assert read(file).travel_times([0, 1, 2, 0], [1, 2, 3, 3]).tolist() == [112, 1, 112, 0]


@needs_data("tsplib")
def test_optimal_tours_have_their_published_lengths():
    optima = read_values(DATA / "tsplib/optima.csv")
    for file in DATA.glob("tsplib/*.tsp"):
        places = tsplib.parse_map(Text.load(file, 64), "")
        with suppress(FileNotFoundError):
            listed = file.with_suffix(".opt.tour").read_text().split("TOUR_SECTION")[1]
            tour = np.array([int(word) - 1 for word in re.findall(r"(?<![-\d])\d+", listed)])
            assert places.travel_times(tour, np.roll(tour, 1)).sum() == optima.pop(
                file.stem.lower()
            )
    assert len(optima) == 57 - 22


@needs_data("tsplib", "cop")
def test_the_cop_recipe_gives_the_published_clusters_and_profits():
    for file in sorted(DATA.glob("cop/*.cops"))[::5]:
        base, count, rule = re.fullmatch(r"(.*)s(\d+)g(\d)q\d", file.stem).groups()
        made = cop.generate(
            source=DATA / f"tsplib/{base}.tsp",
            clusters=int(count),
            profits="unit" if rule == "1" else "varied",
            tour_length=1,
        )
        assert [(c.profit, set(c.nodes)) for c in made.clusters] == [
            (c.profit, set(c.nodes)) for c in read(file).clusters
        ], file.name
    assert cop.generate(source=DATA / "tsplib/berlin52.tsp", tightness=0.75).tmax == 5677


@needs_data("top", "sop", "oplib", "op")
@pytest.mark.parametrize(
    ("pattern", "count"),
    [("top/p*.txt", 387), ("sop/*.sop", 232), ("oplib/*.oplib", 234), ("op/*.txt", 89)],
)
def test_the_public_files_read(pattern, count):
    files = list(DATA.glob(pattern))
    assert len(files) == count
    # The large OPLib maps come four times each, with other scores, and take long.
    quick = [file for file in files if file.stat().st_size < 30_000 or "-gen2" in file.name]
    assert all(read(file).clusters for file in quick)


with (ROOT / "solutions/profits.csv").open() as listing:
    STORED = {row["instance"]: float(row["value"]) for row in csv.DictReader(listing)}


@pytest.mark.parametrize("path", sorted(ROOT.glob("solutions/*.sol")), ids=lambda path: path.stem)
def test_each_stored_solution_collects_its_listed_profit(path):
    files = [*ROOT.glob(f"instances/{path.stem}.*"), *DATA.glob(f"course/{path.stem}.txt")]
    if not files:
        pytest.skip("no public data: set CLUTOP_DATA")
    instance = read(files[0])
    assert check(instance, read_solution(instance, path)).profit == STORED[path.stem]


@pytest.mark.parametrize("encoding", ("utf-8", "utf-16", "utf-16-be", "utf-32", "cp1252"))
@pytest.mark.parametrize("name", ("Müller", "città", "São João", "€ 5"))
def test_names_survive_each_encoding(encoding, name, tmp_path):
    text = (CASES / "day.json").read_text().replace("mill", name)
    (tmp_path / "day.json").write_bytes(text.encode(encoding))
    assert read("day.json").jobs[0].name == name


@pytest.mark.parametrize(
    "name",
    "depot-profit.txt op.oplib end-set.sop cordeau.txt solomon.txt toptw.txt clp-course.txt "
    "cop-overlap-zero.json unreachable-null.json day.json stoptw-depot-service.json".split(),
)
def test_whatever_is_read_can_be_written_as_json(name):
    instance = clutopss.read(CASES / name)
    clutopss.write_instance(instance, "again.json")
    again = clutopss.read("again.json")
    options = dict(iterations=20, threads=1, backend="none")
    first, second = (clutopss.solve(one, **options) for one in (instance, again))
    assert (first.profit, first.solution) == (second.profit, second.solution)


def test_an_instance_that_no_file_can_hold_is_refused(example):
    named = clutopss.read(example).replace(services=["boiler"] * 5)
    for path in ("a.json", "a.txt", "a.xlsx"):
        with pytest.raises(clutopss.InputError):
            clutopss.write_instance(named, path)
        assert not Path(path).exists()
