"""The stored solutions that pay more than the published tables."""

import csv

import pytest

from clutopss import check, read, read_solution
from clutopss.formats.benchmark_values import read_values

from support import DATA, ROOT, needs_data

FOLDER = ROOT / "solutions" / "records"
RECORDS = list(csv.DictReader((FOLDER / "profits.csv").read_text().splitlines()))


@needs_data("oplib", "toptw")
@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["instance"])
def test_a_record_is_feasible_and_beats_its_table(record):
    kind, name, vehicles = record["set"], record["instance"], int(record["vehicles"])
    instance = read(next(DATA.glob(f"{kind}/{name}.*")), vehicles=vehicles)
    profit = check(instance, read_solution(instance, FOLDER / f"{name}.routes")).profit
    table = f"toptw-{vehicles}" if kind == "toptw" else kind
    listed = read_values(ROOT / "benchmarks" / "values" / f"{table}.csv")[name]
    assert profit == int(record["profit"]) > listed == int(record["listed"])
