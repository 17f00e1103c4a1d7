"""Planning again: which jobs that have begun, or that a crew is heading for, can be promised."""

import time
from collections.abc import Sequence
from dataclasses import replace

from clutopss.days.day import Day
from clutopss.model.checker import check, paid_clusters
from clutopss.model.solution import Stops
from clutopss.model.timing import schedule
from clutopss.plans.mending import mend
from clutopss.plans.rows import Row
from clutopss.replanning.rest_of_day import RestOfDay
from clutopss.runtime.run import Options, Run
from clutopss.solving import api as solving

SHARE = 0.3
"""Of the time limit, at most."""


def rest_of_day(
    day: Day, old: Sequence[Row], now: float | None, options: Options, time_limit: float
) -> tuple[RestOfDay, Stops]:
    """With routes to start from, which keep every promise."""
    deadline = time.monotonic() + SHARE * time_limit
    free = RestOfDay(day, old, now)
    required = {job.name for job in free.jobs if job.required}
    begun, held = set(free.begun), {row.key for row in free.headings}
    while True:
        rest = RestOfDay(day, old, now, begun, held) if begun or held else free
        promised = begun | {job for job, _ in held}
        stops = mend(rest, rest.old_stops(), lambda: time.monotonic() > deadline + time_limit / 10)
        if not (lost := promised & rest.hopeless.keys()):
            if not promised or check(rest, schedule(rest, stops)).feasible:
                return rest, stops
            # Finishing a job counts for more than all the drives that have begun.
            worth = {job: 1 + day.vehicles * (job in begun) for job in promised}
            trial = Run(rest.with_profits(worth, required), options, started=time.monotonic())
            if in_vain := {key for key in held if not trial.problem.can[rest.nodes[key]].any()}:
                held -= in_vain
                continue
            stops = _best_routes(trial, stops, deadline)
            paid = paid_clusters(rest, {node for route in stops for node in route})
            if not (lost := promised - {rest.jobs[cluster].name for cluster in paid}):
                return rest, stops
        # Another crew may finish a job that its own is too late for.
        begun -= lost - {job for job, _ in held}
        held = {key for key in held if key[0] not in lost}


def _best_routes(trial: Run, start: Stops, deadline: float) -> Stops:
    everything = float(trial.problem.profit[trial.problem.candidates].sum())
    trial.options = replace(trial.options, target=everything, backend="none")
    trial.deadline = (time.monotonic() + deadline) / 2
    trial.offer(start)
    trial.incumbent.old_routes = start
    solving.supervise(trial, "auto", lambda: trial.deadline, lambda: None)
    return trial.stops
