"""The units in a day's headings. Another unit than the day's is converted, or else refused."""

import re
from collections.abc import Mapping

from clutopss.formats.instances.days.columns import DURATIONS, TIMES_OF_DAY
from clutopss.formats.instances.days.tables import Table
from clutopss.formats.io.cells import is_clock_time
from clutopss.formats.io.headings import MINUTES_IN

KM_IN = {
    **dict.fromkeys(("km", "kms", "kilometres", "kilometers"), 1.0),
    **dict.fromkeys(("m", "metres", "meters"), 1e-3),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
}
KMH_IN = {"kmh": 1.0, "kph": 1.0, "mph": KM_IN["mile"], "ms": 3.6}
"""By the unit's letters alone, so "km/h" is "kmh"."""
TIME_ADVICE = "type (min), (h) or (s) as the unit"


class Units:
    """Sets each table's `factors` and `has_clock_times`, and refuses the units that are unclear.

    A day counts in minutes if it has clock times or a speed in km/h, or if a heading says so.
    Otherwise any one unit will do, so long as it is the same everywhere.
    """

    def __init__(self, tables: Mapping[str, Table], has_speed_kmh: bool) -> None:
        times = [
            (table, column)
            for table in tables.values()
            for column, position in table.columns.items()
            if (column in TIMES_OF_DAY or column in DURATIONS) and table.filled_cells(position)
        ]
        has_clock_times = any(
            any(map(is_clock_time, table.filled_cells(table.columns[column])))
            for table, column in times
            if column in TIMES_OF_DAY
        )
        for table in tables.values():
            table.has_clock_times = has_clock_times
        self._stated = {MINUTES_IN.get(table.heading(column).unit) for table, column in times}
        self._in_minutes = has_clock_times or has_speed_kmh or 1 in self._stated
        for table, column in times:
            self._convert_times(table, column)
        self._convert_coordinates(tables["places"], has_speed_kmh)
        self._compare_loads(tables["visits"], tables["vehicles"])

    def time_factor(self, unit: str) -> float:
        """Return what converts a time in this unit to the day's.

        Raises ValueError with the cause.
        """
        if not unit:
            return 1
        if unit not in MINUTES_IN:
            raise ValueError(f"{unit!r} is no unit of time that we know; {TIME_ADVICE}")
        if self._in_minutes or MINUTES_IN[unit] == 1:
            return MINUTES_IN[unit]
        if self._stated != {MINUTES_IN[unit]}:
            raise ValueError(
                f"it is in {unit}, but the unit of the day's other times is unclear; "
                "give shifts as clock times such as 08:30, or type this unit in each such heading"
            )
        return 1

    def _convert_times(self, table: Table, column: str) -> None:
        unit, position = table.heading(column).unit, table.columns[column]
        if re.match(r"m+(in)?\s*:", unit):
            table.refuse_heading(position, "10:30 counts as hours and minutes; type 0:10:30")
        elif not all(map(is_clock_time, table.filled_cells(position))):
            try:
                table.factors[column] = self.time_factor(unit)
            except ValueError as fault:
                table.refuse_heading(position, str(fault))

    def _convert_coordinates(self, places: Table, has_speed_kmh: bool) -> None:
        units = {axis: places.heading(axis).unit for axis in "xy" if axis in places.columns}
        for axis, unit in units.items():
            if has_speed_kmh and unit in KM_IN:
                places.factors[axis] = KM_IN[unit]
            elif unit and (has_speed_kmh or len(set(units.values()) - {""}) > 1):
                places.refuse_heading(places.columns[axis], "give x and y in (km), (m) or (miles)")

    def _compare_loads(self, visits: Table, vehicles: Table) -> None:
        if "load" in visits.columns and "capacity" in vehicles.columns:
            load, capacity = visits.heading("load").unit, vehicles.heading("capacity").unit
            if load and capacity and load.rstrip("s") != capacity.rstrip("s"):
                cause = f"the loads are in {load}, but the capacities in {capacity}; use one unit"
                visits.refuse_heading(visits.columns["load"], cause)
