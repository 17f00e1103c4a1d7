"""What a `Day` is made of. Each part checks its own values; the day checks how they fit."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import EllipsisType
from typing import Any

from clutopss.days.clock import ClockTime, clock_text, time_of_day
from clutopss.model import arguments
from clutopss.model.errors import PartError
from clutopss.model.validation import MAX_NUMBER, require_amount

Span = tuple[float, float | None]
GivenSpan = tuple[float | str, float | str | None]
"""A first and a last time. They may be given as clock times, and are kept as minutes."""


class NamedPartError(PartError):
    """A part is wrong, and the message begins with that part's kind and name."""


def _no_notes() -> Any:
    """Notes change no rule, so two parts that differ in them alone are equal."""
    return field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True)
class Place:
    """A point on the map. Beside a travel matrix its coordinates serve only for pictures.

    Attributes:
        name: Unique among the places.
        lat: Latitude in decimal degrees, with `lon`.
        lon: Longitude in decimal degrees.
        x: A coordinate in the plane, with `y`, instead of those.
        y: The other one.
        notes: The user's own columns, by heading. The schedule shows them.
    """

    name: str
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    notes: Mapping[str, str] = _no_notes()

    def __post_init__(self) -> None:
        with _blaming("place", self):
            limits = {"lat": 90, "lon": 180, "x": MAX_NUMBER, "y": MAX_NUMBER}
            given = [key for key in limits if getattr(self, key) is not None]
            if given not in ([], ["lat", "lon"], ["x", "y"]):
                raise PartError(f"give lat and lon, or x and y, not {' and '.join(given)}")
            for key in given:
                value = vars(self)[key] = arguments.number(getattr(self, key), key)
                if not abs(value) <= limits[key]:
                    most = limits[key]
                    raise PartError(f"{key} must be from {-most:g} to {most:g}, not {value}")


@dataclass(frozen=True)
class Break:
    """A rest that a vehicle takes if it is used: at home, between visits, or during a drive.

    Attributes:
        window: The first and the last time at which it may start. The last may be None.
        duration: How long it takes.
    """

    window: GivenSpan
    duration: float

    def __post_init__(self) -> None:
        vars(self).update(
            window=_span(self.window, "window"),
            duration=arguments.number(self.duration, "duration"),
        )
        require_amount(self.duration, "duration", "duration")


@dataclass(frozen=True)
class Vehicle:
    """A vehicle with its crew. If it serves nothing, it stays at home.

    Attributes:
        name: Unique among the vehicles.
        start: The name of a place.
        shift: It leaves no sooner than the first time, and is at its end by the second, which
            may be None.
        end: The name of a place; by default `start`. None ends the day at the last visit.
        skills: The names of the services that it can do; by default all.
        breaks: Its `Break`s, in order.
        capacity: The most that the loads of its visits may add up to; by default no limit.
        notes: The user's own columns, by heading. The schedule shows them.
    """

    name: str
    start: str
    shift: GivenSpan
    end: str | EllipsisType | None = ...
    skills: Collection[str] | None = None
    breaks: Sequence[Break] = ()
    capacity: float | None = None
    notes: Mapping[str, str] = _no_notes()

    def __post_init__(self) -> None:
        with _blaming("vehicle", self):
            start, shift = arguments.of_type(self.start, str, "start"), _span(self.shift, "shift")
            end = start if self.end is ... else _optional_name(self.end, "end")
            breaks = arguments.items(self.breaks, "breaks")
            vars(self).update(
                start=start,
                shift=shift,
                end=end,
                skills=_names(self.skills, "skills"),
                breaks=tuple(arguments.of_type(rest, Break, "each of breaks") for rest in breaks),
            )
            if self.capacity is not None:
                capacity = vars(self)["capacity"] = arguments.number(self.capacity, "capacity")
                require_amount(capacity, "capacity", "capacity")


@dataclass(frozen=True)
class Visit:
    """One step of a job.

    Attributes:
        place: The name of a place.
        service: The skill that it needs; by default none.
        duration: How long it takes.
        window: The first and the last time at which it may start. The last may be None.
        gap: The least and the most time from the start of the job's previous visit to the start
            of this one. The most may be None, and (0, 0) means together. By default it starts
            once the previous visit has ended.
        windows: Several windows, in place of `window`. It starts within one of them.
        load: What it takes of its vehicle's capacity.
        vehicles: The names of the vehicles that may serve it, if they have the skill; by default
            all.
        notes: The user's own columns, by heading. The schedule shows them.
    """

    place: str
    service: str | None = None
    duration: float = 0
    window: GivenSpan | None = None
    gap: Span | None = None
    windows: Sequence[GivenSpan] | None = None
    load: float = 0
    vehicles: Collection[str] | None = None
    notes: Mapping[str, str] = _no_notes()

    def __post_init__(self) -> None:
        vars(self).update(
            place=arguments.of_type(self.place, str, "place"),
            service=_optional_name(self.service, "service"),
            duration=arguments.number(self.duration, "duration"),
            window=None if self.window is None else _span(self.window, "window"),
            gap=None if self.gap is None else _span(self.gap, "gap", lowest=-MAX_NUMBER),
            load=arguments.number(self.load, "load"),
            vehicles=_names(self.vehicles, "vehicles"),
        )
        require_amount(self.duration, "duration", "duration")
        require_amount(self.load, "load", "load")
        if self.windows is not None:
            windows = arguments.items(self.windows, "windows")
            vars(self)["windows"] = tuple(_span(window, "each of windows") for window in windows)
            if self.window is not None:
                raise PartError("give window or windows, not both", "windows")
            if not windows:
                raise PartError("windows is empty", "windows")


@dataclass(frozen=True)
class Job:
    """A cluster of a `Day`: it pays when all its visits are served, and is never served in part.

    Attributes:
        name: Unique among the jobs.
        profit: What it pays, 0 or more.
        visits: Its `Visit`s, in order.
        required: Whether every solution must serve it.
        same_vehicle: Whether one vehicle must serve all its visits.
    """

    name: str
    profit: float
    visits: Sequence[Visit]
    required: bool = False
    same_vehicle: bool = False

    def __post_init__(self) -> None:
        with _blaming("cluster", self):
            visits = arguments.items(self.visits, "visits")
            vars(self).update(
                profit=arguments.number(self.profit, "profit"),
                visits=tuple(arguments.of_type(visit, Visit, "each of visits") for visit in visits),
                required=arguments.flag(self.required, "required"),
                same_vehicle=arguments.flag(self.same_vehicle, "same_vehicle"),
            )
            require_amount(self.profit, "profit", "profit")
            if not self.visits:
                raise PartError("it has no visits")
            if self.visits[0].gap is not None:
                raise PartError("visit 0 has a gap, but no previous visit to count it from")


@contextmanager
def _blaming(kind: str, part: Place | Vehicle | Job) -> Iterator[None]:
    """Check the part's name, and put it in front of any error about its other values."""
    name = vars(part)["name"] = arguments.of_type(part.name, str, f"the name of a {kind}")
    if not name.strip():
        raise PartError(f"the name of a {kind} is empty")
    try:
        yield
    except PartError as fault:
        raise NamedPartError(f"{kind} {name!r}: {fault}") from None


def _optional_name(value: object, what: str) -> str | None:
    return None if value is None else arguments.of_type(value, str, what)


def _names(values: object, what: str) -> frozenset[str] | None:
    if values is None:
        return None
    return frozenset(
        arguments.of_type(name, str, f"each of {what}") for name in arguments.items(values, what)
    )


def as_interval(span: GivenSpan | None) -> tuple[float, float]:
    """Return a part's span as two numbers, with infinity for no end. No span means all time."""
    first, last = span or (0, None)
    assert not isinstance(first, str) and not isinstance(last, str)
    return first, math.inf if last is None else last


def windows_of(visit: Visit) -> Sequence[GivenSpan]:
    """Return the visit's windows as they were given: none, one or several."""
    return visit.windows or ([visit.window] if visit.window else [])


def _span(value: object, what: str, lowest: float = 0) -> Span:
    """Check a pair of times. A gap may begin below 0, and takes no clock times."""
    ends, number = arguments.items(value, what), arguments.number if lowest else time_of_day
    if len(ends) != 2:
        raise PartError(f"{what} must be two times, not {len(ends)}")
    first = number(ends[0], f"the first time of {what}")
    last = math.inf if ends[1] is None else number(ends[1], f"the second time of {what}")
    if not (lowest <= first <= MAX_NUMBER and (abs(last) <= MAX_NUMBER or last == math.inf)):
        raise PartError(f"{what} must lie from {lowest:g} to {MAX_NUMBER:g}, not [{first}, {last}]")
    if last < first:
        advice = ' (past midnight, count on: "25:30")' * isinstance(last, ClockTime)
        shown = (clock_text(at) if isinstance(at, ClockTime) else at for at in (first, last))
        raise PartError("{} [{}, {}] ends before it begins{}".format(what, *shown, advice))
    return first, None if last == math.inf else last
