"""Whatever we write is read back with the same verdict, and a crew's sheet can be printed."""

from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clutopss import (
    Break,
    Day,
    InputError,
    Job,
    Place,
    Vehicle,
    Visit,
    check,
    read,
    read_solution,
    solve,
    write_schedule,
    write_solution,
)
from clutopss.formats.instances.any_format import write_instance

from soundness import awkward_instance
from support import CASES, QUICK, clutop

SEARCH = {"iterations": 40, "threads": 1, "backend": "none"}
AWKWARD = [
    *"=+-@#'\" ,;\t\n\r\\\x1b\xa0\u202f\ufeff",
    "007",
    "7.0",
    "break",
    "via",
    "TRUE",
    "#N/A",
    "a",
]
NAMES = st.lists(st.sampled_from(AWKWARD) | st.characters(), min_size=1, max_size=3).map("".join)


def assert_reads_back(instance, folder):
    result = solve(instance, **SEARCH)
    for name in ("a.sol", "a.csv", "a.xlsx"):
        (write_solution if name == "a.sol" else write_schedule)(
            instance, result.solution, folder / name
        )
        back = read_solution(instance, folder / name)
        verdict = check(instance, back)
        assert (back.routes, verdict.violations, verdict.profit) == (
            result.solution.routes,
            (),
            result.profit,
        )


@given(
    names=st.lists(NAMES.filter(str.strip), min_size=4, max_size=4, unique=True),
    unit=st.sampled_from((1e-4, 1 / 7, 1, 1e6)),
    origin=st.sampled_from((0, "08:00", 1e5, 1.7e9)),
)
def test_a_day_of_any_names_and_magnitudes(tmp_path_factory, names, unit, origin):
    begins, folder = 480 if origin == "08:00" else origin, tmp_path_factory.getbasetemp()
    lunch = [Break((begins + 2 * unit, begins + 9 * unit), unit)]
    day = Day(
        places=[Place(name, x=k * unit, y=k % 2 * unit) for k, name in enumerate(names)],
        vehicles=[
            Vehicle(name, names[0], (origin, begins + 12 * unit), breaks=lunch)
            for name in names[:2]
        ],
        clusters=[Job(name, 1.5, [Visit(name, name, 2 * unit)]) for name in names],
    )
    write_instance(day, folder / "day.json")
    assert read(folder / "day.json").jobs == day.jobs
    try:
        assert_reads_back(day, folder)
    except InputError as error:
        assert "a schedule cannot tell the" in str(error)


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_an_instance_of_any_rule_and_magnitude(first, tmp_path):
    for instance in map(awkward_instance, range(first, first + 20)):
        if check(instance, instance.timing.earliest([[]] * instance.vehicles)).feasible:
            assert_reads_back(instance, tmp_path)


@pytest.mark.parametrize(("name", "profit"), [("readback", 4), ("newline-name", 5)])
def test_the_command_reads_its_own_files(name, profit, tmp_path):
    assert_reads_back(read(file := CASES / f"{name}.json"), tmp_path)
    clutop("-f", file, *QUICK, "-o", "b.sol", "--schedule", "b.xlsx")
    for written in ("b.sol", "b.xlsx"):
        assert clutop("check", file, written).stdout == f"feasible, profit {profit}\n"


def test_a_schedule_that_was_sorted_by_job_is_the_same_plan():
    day = read(CASES / "full-day.json")
    write_schedule(day, solution := solve(day, **SEARCH).solution, "a.csv")
    header, *rows = Path("a.csv").read_text().splitlines()
    Path("a.csv").write_text("\n".join([header, *reversed(rows)]))
    assert read_solution(day, "a.csv") == solution


def test_a_crews_sheet_fits_across_a_page_with_its_date_and_its_spaces():
    day = read(CASES / "days" / "crew-sheet").replace(date="2027-01-04")
    write_schedule(day, solve(day, **SEARCH).solution, "a.xlsx")
    workbook = openpyxl.load_workbook("a.xlsx")
    sheet = workbook["van 1"]
    cells = [cell for row in sheet.iter_rows(min_row=2) for cell in row if cell.value]
    pixels = sum(7 * sheet.column_dimensions[cell.column_letter].width + 5 for cell in sheet[2])
    assert pixels / 96 < 11 - sheet.page_margins.left - sheet.page_margins.right
    assert all(cell.alignment.wrap_text and cell.font.size >= 9 for cell in cells)
    assert sheet["A1"].value == "van 1, 2027-01-04"
    assert "Order 12\u202f345, flat\u30004" in [cell.value for cell in cells]
    assert {"status", "actual start", "actual end"} < {cell.value for cell in workbook["plan"][1]}
