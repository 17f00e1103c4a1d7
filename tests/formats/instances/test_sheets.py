"""A sheet is read rightly, or is refused with the place and with what to type."""

import re
import shutil
from pathlib import Path

import openpyxl
import pytest

from clutopss import InputError, read, solve
from clutopss.cli.solve.day_summary import what_was_read
from clutopss.formats.instances.any_format import write_instance

from support import CASES

DAYS = CASES / "days"


def parts(path):
    day = read(path)
    return day.places, day.fleet, day.jobs, None if day.travel is None else day.travel.tolist()


def edited(**edits):
    """The clean day, with a regular expression replaced in some of its files."""
    shutil.copytree(DAYS / "clean", "day")
    for sheet, (old, new) in edits.items():
        file = Path("day", f"{sheet}.csv")
        file.write_text(re.sub(old, new, file.read_text() if file.exists() else "", flags=re.M))
    return "day"


def with_column(heading, *cells):
    cells = iter([heading, *cells * 9])
    return r"(?<=.)$", lambda _: f",{next(cells)}"


@pytest.mark.parametrize(
    ("name", "clean"),
    [
        *((name, "clean") for name in "heading-duration heading-shift heading-break".split()),
        *((name, "clean") for name in ("narrow-space", "clean.xlsx", "merged-window.xlsx")),
        *((f"{name}.xlsx", "clean") for name in ("carriage-return", "time-format", "hidden-row")),
        ("merged-name.xlsx", "merged-name-clean"),
        ("leading-zeros.xlsx", "leading-zeros-clean"),
        ("travel-times", "travel-clean"),
        ("travel-table-1", "travel-clean"),
    ],
)
def test_a_day_as_people_keep_it_is_the_clean_one(name, clean):
    assert parts(DAYS / name) == parts(DAYS / clean)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        (
            "heading-skills",
            r"vehicles.csv, row 1, column E \(Trades\): .* 'skills'.*'note: Trades'",
        ),
        ("heading-window", r"\(Earliest\): .* 'window from'.*\n.*\(Latest\): .* 'window until'"),
        ("bare-hour", r"visits.csv, row 4, column F \(window from\): .* type 10:00"),
        ("bare-point", "type 09:30"),
        ("bare-digits", "type 09:00 or 15:00"),
        ("thousands-point", r"row 2, column B \(profit\): '1.250' is unclear: type 1250"),
        ("thousands-comma", r"row 2, column B \(profit\): '1,250' is unclear"),
        ("same-name", r"row 6, column A \(job\): row 2 has a job named 'boiler' too"),
        ("two-files", r"day - visits.csv and .*visits.csv could both be"),
        ("error-name.xlsx", r"sheet 'visits', row \d, column A \(job\): it holds the error #N/A"),
        ("formula-zero.xlsx", r"row 2, column B \(profit\): its formula has no saved value"),
        ("strict.xlsx", "Strict Open XML workbook; save it as"),
        ("day.ods", r"OpenDocument .*\(.xlsx\)"),
        ("day.xls", r"old Excel .*\(.xlsx\)"),
        ("../many-sheets.xlsx", "more than the limit of 1,100 sheets"),
    ],
)
def test_what_could_mean_two_things_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read(DAYS / name)


@pytest.mark.parametrize(
    "edits",
    [
        {"visits": ("duration", "DURATION [minutes]")},
        {"visits": ("duration", "Duration in mins")},
        {"visits": ("window from,window until", "WindowStart,Window-End (hh:mm)")},
        {"visits": ("profit", "Profit (EUR)*")},
        {
            "visits": (
                r"duration|,(\d+)(?=,\d\d:)",
                lambda m: f",{int(m[1]) / 60}" if m[1] else "Duration (h)",
            )
        },
        {"vehicles": ("shift start,shift end", "Start of shift,End of shift")},
        {"visits": with_column("Service address", "1 Mill Lane")},
        {"visits": with_column("Phone 2", "0123 456")},
        {"visits": with_column("Called at", "08:10")},
        {"visits": with_column("Note: vehicle", "van 1")},
        {"places": with_column("Name (contact)", "Ann")},
        {"vehicles": with_column("End (spare)", "")},
        {"note travel costs": ("^", "fuel,12")},
    ],
)
def test_other_headings_units_and_own_columns_change_nothing(edits):
    assert parts(edited(**edits)) == parts(DAYS / "clean")


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ({"visits": ("duration", "duraton")}, "may be the rule 'duration'"),
        ({"visits": ("duration", "Time on site")}, "may be the rule 'duration'"),
        ({"visits": ("duration", "Duration (days)")}, "'days' is no unit of time"),
        ({"visits": ("service", "Trade")}, "may be the rule 'service'"),
        ({"visits": ("window until", "Deadline")}, "may be the rule 'window until'"),
        ({"visits": with_column("Who", "van 1", "")}, "may be the rule 'vehicles'"),
        ({"visits": with_column("Required?!x", "yes")}, "may be the rule 'required'"),
        (
            {"visits": with_column("load", "3"), "vehicles": with_column("Max kg", "9")},
            "'capacity'",
        ),
        (
            {"visits": with_column("load (t)", "3"), "vehicles": with_column("capacity (kg)", "9")},
            "use one unit",
        ),
        ({"vehicles": ("shift end", "Knock off")}, "may be the rule 'shift end'"),
        ({"visits": ("^fence", "#N/A")}, "it holds the error #N/A"),
        (
            {"visits old": ("^", "job,profit,place")},
            "visits old.csv: it looks like the day's visits",
        ),
        (
            {"roads": ("^", ",yard,mill,barn\nyard,0,1,1\nmill,1,0,1\nbarn,1,1,0")},
            "the day's travel",
        ),
    ],
)
def test_a_rule_under_another_name_is_not_dropped_in_silence(edits, cause):
    with pytest.raises(InputError, match=cause):
        read(edited(**edits))


def test_a_speed_and_a_table_are_converted_from_their_units():
    day = read(
        edited(
            settings=("^", "setting,value\nSpeed (mph),50\nDate,4 May"), places=(r"\bx\b", "x (m)")
        )
    )
    assert (day.speed_kmh, day.date, day.places[1].x) == (pytest.approx(80.4672), "4 May", 0.02)
    shutil.copytree(DAYS / "travel-clean", "seconds")
    Path("seconds/travel.csv").rename("seconds/travel (s).csv")
    assert read("seconds").travel == pytest.approx(read(DAYS / "travel-clean").travel / 60)


def test_the_summary_says_what_was_read_and_a_notice_names_a_hidden_row():
    day = read(DAYS / "hidden-row.xlsx")
    assert what_was_read(day) == (
        "Read 5 jobs, 5 visits, 2 vehicles and 4 places; 1 hidden row; rules: durations, windows, "
        "shift ends, skills, breaks; travel times by straight lines at speed 1; "
        "your own columns: none"
    )
    assert ["sheet 'visits'" in n and "row 4;" in n for n in day.notices()] == [True]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("break-never", "its break does not fit"), ("end-too-far", "cannot reach its end 'farm'")],
)
def test_a_crew_that_can_never_be_used_is_named(name, cause):
    result = solve(read(DAYS / f"{name}.json"), iterations=50, threads=1, backend="none")
    (notice,), (fence,) = result.notices, result.unserved
    assert notice.startswith("vehicle 'van 2' can never be used") and cause in notice
    assert (fence.reason, fence.message[:31]) == ("shifts", "vehicle 'van 2' could serve it,")


def test_replace_keeps_all_that_it_is_not_asked_to_change():
    day = read(DAYS / "crew-sheet").replace(date="2027-01-04")
    other = day.replace(clusters=day.clusters[::-1], vehicles=day.vehicles)
    assert (other.jobs, other.date) == (day.jobs[::-1], "2027-01-04")
    assert other.visits[-1].notes == day.visits[0].notes != {}
    write_instance(other, Path("day.xlsx"))
    assert read("day.xlsx").visits[-1].notes == day.visits[0].notes
    assert openpyxl.load_workbook("day.xlsx")["settings"]["B2"].value == "2027-01-04"
