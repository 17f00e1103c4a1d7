"""Days and schedules in spreadsheets."""

import csv
import datetime
import json
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clutopss import (
    Day,
    InputError,
    Job,
    Place,
    Vehicle,
    Visit,
    read,
    read_solution,
    solve,
    write_schedule,
)
from clutopss.formats.instances import json_format
from clutopss.formats.instances.any_format import write_instance
from clutopss.formats.io.cells import text_of
from clutopss.formats.io.workbook_reader import read_workbook
from clutopss.generators.day import generate

from support import CASES, ROOT, clutop
from tiny_days import ruled_day

FULL_DAY = read(CASES / "full-day.json")


def quickly(day):
    return solve(day, 600, iterations=100, threads=1, backend="none").solution


def edited(tmp_path, edit, day=FULL_DAY):
    write_instance(day, path := tmp_path / "full-day.xlsx")
    edit(workbook := openpyxl.load_workbook(path))
    workbook.save(path)
    return path


def column(sheet, heading):
    return next(cells[1:] for cells in sheet.columns if cells[0].value == heading)


def same(day, other):
    return json.loads(json_format.render(day)) == json.loads(json_format.render(other))


@settings(max_examples=25)
@given(st.integers(0, 300))
def test_a_day_and_its_plan_come_back_from_workbooks(tmp_path_factory, seed):
    folder, day = tmp_path_factory.mktemp("day"), ruled_day(seed, 6)
    day = day.replace(clusters=[replace(job, required=False) for job in day.jobs])
    write_instance(day, folder / "day.xlsx")
    again = read(folder / "day.xlsx")
    for name in ("windows", "gaps", "loads", "durations"):
        assert getattr(again, name) == pytest.approx(getattr(day, name))
    assert (again.allowed, again.services, again.depots) == (day.allowed, day.services, day.depots)
    solution = quickly(day)
    for name in ("plan.xlsx", "plan.csv"):
        write_schedule(day, solution, folder / name)
        back = read_solution(day, folder / name)
        assert back.routes == solution.routes
        assert sum(back.times, ()) == pytest.approx(sum(solution.times, ()))


def as_text(workbook):
    for sheet in workbook:
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
            is_time = isinstance(cell.value, datetime.timedelta)
            cell.value = str(cell.value)[:-3] if is_time else f" {cell.value} "


def as_times_of_day(workbook):
    for cell in (cell for sheet in workbook for row in sheet.iter_rows() for cell in row):
        if isinstance(cell.value, datetime.timedelta):
            cell.value, cell.number_format = (
                (datetime.datetime.min + cell.value).time(),
                "h:mm AM/PM",
            )


def shouted(workbook):
    for sheet in workbook:
        name, sheet.title = sheet.title, "renaming"
        sheet.title = name.upper()
        for cell in sheet[1]:
            cell.value = cell.value.upper().replace(" ", "_")
    for cell in column(workbook["VISITS"], "PLACE"):
        cell.value = cell.value.title()


def with_titles_and_gaps(workbook):
    workbook.create_sheet("read me", 0)["A1"] = "Monday"
    for sheet in workbook:
        sheet.insert_rows(3)
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["A1"] = "Monday"


@pytest.mark.parametrize("edit", [as_text, as_times_of_day, shouted, with_titles_and_gaps])
def test_a_workbook_as_people_keep_it_is_the_same_day(tmp_path, edit):
    assert same(read(edited(tmp_path, edit)), FULL_DAY)


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", ",")])
def test_a_folder_of_csv_files_is_the_same_day(tmp_path, delimiter, mark):
    day, folder = generate(clusters=6), tmp_path / "day"
    write_instance(day, tmp_path / "day.xlsx")
    folder.mkdir()
    for sheet in read_workbook(tmp_path / "day.xlsx"):
        with open(folder / f"day - {sheet.name}.csv", "w", newline="", encoding="utf-16") as file:
            rows = [[text_of(c).replace(".", mark) for c in r] for r in sheet.rows.values()]
            csv.writer(file, delimiter=delimiter).writerows([["Monday, week 3"], [], *rows])
    assert same(read(folder), day.replace(name="day"))


def test_all_errors_come_at_once_with_sheet_row_and_column(tmp_path):
    def spoil(workbook):
        column(workbook["vehicles"], "shift end")[1].value = "7:00"
        column(workbook["visits"], "place")[0].value = "mil"
        column(workbook["visits"], "duration")[0].value = "an hour"
        column(workbook["visits"], "load")[2].value = "=1+2"
        workbook["travel"]["C2"] = -5

    run = clutop("-f", edited(tmp_path, spoil), cwd=tmp_path)
    assert run.returncode == 2
    assert [line.partition("xlsx, ")[2] for line in run.stderr.splitlines()] == [
        "sheet 'vehicles', row 3, column E (shift end): 07:00 is before 10:00; past midnight, "
        "count on: 25:30",
        "sheet 'visits', row 2, column C (place): there is no place 'mil' (did you mean 'mill'?)",
        "sheet 'visits', row 2, column E (duration): expected a number or a time such as 08:30, "
        "found 'an hour'",
        "sheet 'visits', row 4, column J (load): "
        "its formula has no saved value: open the workbook and save it",
        "sheet 'travel', row 2, column C: expected 0 or more, found -5",
    ]


@pytest.mark.parametrize("content", [b"0" * (65 << 20), b"no workbook"], ids=["large", "other"])
def test_an_archive_that_is_no_workbook_or_unpacks_too_far_is_refused(tmp_path, content):
    with zipfile.ZipFile(tmp_path / "day.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", content)
    cause = "unpacks past the limit of 64 MB" if len(content) > 100 else "not an .xlsx workbook"
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "day.xlsx")


def test_own_columns_reach_the_schedule_and_no_text_becomes_a_formula(tmp_path):
    names = ["=1+1", "a/b" + "c" * 40, "a:b" + "c" * 40, "plan"]
    day = Day(
        places=[Place("@home", x=0, y=0)],
        vehicles=[Vehicle(name, "@home", ("08:00", "09:00")) for name in names],
        clusters=[Job(f"-{k}", 1, [Visit("@home", duration=60)]) for k in range(5)],
    )

    def add_columns(workbook):
        workbook["places"]["D1"], workbook["places"]["D2"] = "Phone", "+39 030 000"
        workbook["places"]["E1"], workbook["places"]["E2"] = "Note", "=side door"
        workbook["places"]["E2"].data_type = "s"
        workbook["vehicles"]["J1"], workbook["vehicles"]["J2"] = "note", datetime.date(2027, 1, 4)

    day = read(edited(tmp_path, add_columns, day))
    solution = quickly(day)
    write_schedule(day, solution, tmp_path / "plan.xlsx")
    plan, unserved, *crews = workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert not [c for s in workbook for row in s.iter_rows() for c in row if c.data_type == "f"]
    own = {"Phone": "+39 030 000", "place Note": "=side door", "vehicle note": "2027-01-04"}
    assert {heading: column(plan, heading)[1].value for heading in own} == own
    assert [sheet["A1"].value for sheet in crews] == names and unserved.max_row == 2
    assert all(s.sheet_properties.pageSetUpPr.fitToPage and s.page_setup.fitToWidth for s in crews)
    assert read_solution(day, tmp_path / "plan.xlsx").routes == solution.routes
    write_schedule(day, solution, tmp_path / "plan.csv")
    assert "'+39 030 000,'=side door" in (tmp_path / "plan.csv").read_text()


@pytest.mark.parametrize(
    ("start", "fault"),
    [("11:00", None), ("10:40", "outside its window"), ("11:20", "overlaps"), (None, "0 of its 1")],
)
def test_the_written_break_is_the_one_that_is_checked(tmp_path, start, fault):
    rows = ["vehicle,cluster,visit,service,start", "van 1,boiler,0,,08:30"]
    rows += [f"van 1,,,break,{start}"] * bool(start) + ["van 1,boiler,1,,11:30"]
    (tmp_path / "plan.csv").write_text("\n".join(rows))
    if not fault:
        assert read_solution(FULL_DAY, tmp_path / "plan.csv").breaks[0] == ((660, 690),)
        return
    run = clutop("check", CASES / "full-day.json", tmp_path / "plan.csv")
    assert run.returncode == 1 and fault in run.stdout


def test_the_full_day_pays_260():
    result = solve(FULL_DAY, 120, threads=1)
    assert (result.profit, result.status) == (260, "optimal")


def test_the_stored_folder_of_csv_files_opens():
    assert same(read(ROOT / "tests" / "stored" / "day-1").replace(name="full-day"), FULL_DAY)


def test_the_stored_workbooks_open():
    day = read(ROOT / "tests" / "stored" / "day-1.xlsx")
    assert same(day.replace(name="full-day"), FULL_DAY)
    for name in ("schedule-2.xlsx", "schedule-2.csv"):
        assert read_solution(day, ROOT / "tests" / "stored" / name).breaks[0] == ((660, 690),)


@pytest.mark.parametrize(
    ("changes", "notice"),
    [
        ({"speed_kmh": 30}, None),
        ({"speed": 0.5}, None),
        ({"speed": 30}, "speed 30 means 1,800 km/h"),
        ({"speed_kmh": 0.5}, "no vehicle's speed"),
        ({"travel": [[0, 1500], [1500, 0]]}, "in seconds?"),
        ({"travel": [[0, 0.4], [0.4, 0]]}, "in hours?"),
        ({"travel": [[0, 25], [25, 0]]}, None),
    ],
)
def test_a_speed_or_a_drive_that_is_absurd_for_its_unit_is_pointed_out(changes, notice):
    places = [Place("a", lat=45.5, lon=10.2), Place("b", lat=45.6, lon=10.3)]
    fleet = [Vehicle("van", "a", ("08:00", "16:00"))]
    notices = Day(places=places, vehicles=fleet, clusters=[], **changes).notices()
    assert [notice in own for own in notices] == [True] * bool(notice)


def test_accents_and_spaces_that_look_the_same_are_the_same(tmp_path):
    def rename(workbook):
        first, second = column(workbook["visits"], "job")[:2]
        first.value, second.value = "caf\xe9 1", "cafe\u0301\xa01"

    assert len(read(edited(tmp_path, rename)).jobs) == len(FULL_DAY.jobs)
