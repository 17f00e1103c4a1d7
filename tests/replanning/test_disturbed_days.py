"""Days that were disturbed, each with an answer that was worked out on paper."""

import pytest

from clutopss import Day, InputError, Job, Place, Vehicle, Visit, read, solve
from clutopss.days.clock import clock_text
from clutopss.plans.rows import remembered_rows

from support import CASES

DAYS = CASES / "days"


def starts(name, now):
    result = solve(
        read(DAYS / f"{name}.json"),
        initial=DAYS / f"{name}.old.csv",
        now=now,
        iterations=300,
        threads=1,
        backend="none",
    )
    rows = remembered_rows(result.solution).rows
    return {
        f"{row.cluster} {row.service}": clock_text(row.start) + "!" * row.locked for row in rows
    }


@pytest.mark.parametrize(
    ("name", "now", "expected"),
    [
        ("overrun", "09:30", {"boiler gas": "08:20", "stove gas": "11:10"}),
        ("rebooked", "10:00", {"boiler gas": "14:00"}),
        ("drove-home", "12:00", {"stove gas": "13:05"}),
        ("cancelled", "09:40", {"stove gas": "10:45"}),  # back to the mill, and on from there
        ("deleted-row", "10:00", {"kitchen plaster": "08:20", "kitchen paint": "13:00"}),
        ("lock-jumps", None, {"kitchen paint": "11:00!"}),
        ("sorted", "10:00", {"oven gas": "11:05"}),
        ("unchanged", "08:30", {"stove gas": "09:10"}),
        ("night", "01:00", {"oven gas": "26:40"}),
        ("night", "25:00", {"oven gas": "26:40"}),
        ("now-number", "14:30", {"oven gas": "15:40"}),
    ],
)
def test_the_new_plan_starts_where_it_must(name, now, expected):
    assert expected.items() <= starts(name, now).items()


def test_the_evening_before_a_night_shift_is_not_the_next_morning():
    assert starts("night", "21:00")["oven gas"] < "24:00"


@pytest.mark.parametrize(
    ("now", "advice"),
    [("14.30", "type 14:30"), ("14", "type 14:00"), ("900", "09:00 or 15:00"), ("noon", "11:00")],
)
def test_a_now_that_is_no_clock_time_is_refused(now, advice):
    with pytest.raises(InputError, match=advice):
        starts("now-number", now)


def test_a_crew_that_waits_where_it_last_worked_has_not_left_yet(tmp_path):
    day = Day(
        places=[Place("yard", x=0, y=0), Place("mill", x=30, y=0)],
        vehicles=[Vehicle("van", "yard", (480, 1000))],
        clusters=[Job(name, 1, [Visit(name, duration=10)]) for name in ("yard", "mill")],
    )
    (old := tmp_path / "old.csv").write_text(
        "vehicle,cluster,visit,service,place,arrive,start,end\n"
        "van,,,,yard,480,480,480\n"
        "van,yard,0,,yard,480,480,490\n"
        "van,,,,yard,700,700,700\n"
        "van,mill,0,,mill,730,730,740\n"
        "van,,,,yard,770,770,770\n"
    )
    result = solve(day, initial=old, now=600, iterations=50, threads=1, backend="none")
    assert result.past[0].endswith("at yard")
