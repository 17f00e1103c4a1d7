"""The stored solutions that pay more than the published tables."""

import csv

import pytest

from clutopss import check, read, read_solution
from clutopss.formats.benchmark_values import read_values

from support import DATA, ROOT, needs_data

FOLDER = ROOT / "solutions" / "above-tables"
ROWS = list(csv.DictReader((FOLDER / "profits.csv").read_text().splitlines()))


@needs_data("oplib", "sop-large", "toptw")
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["instance"])
def test_a_solution_is_feasible_and_above_its_table(row):
    kind, name, vehicles = row["set"], row["instance"], int(row["vehicles"])
    instance = read(next(DATA.glob(f"{kind}/{name}.*")), vehicles=vehicles)
    fleet = f"-{vehicles}" if kind == "toptw" else ""
    profit = check(instance, read_solution(instance, FOLDER / f"{name}{fleet}.routes")).profit
    listed = read_values(ROOT / "benchmarks" / "values" / f"{kind}{fleet}.csv")[name.casefold()]
    assert profit == int(row["profit"]) > listed == int(row["listed"])
