"""Choosing which begun jobs, and which drives that crews are on, the new plan must finish.

All of them are wanted, whatever else would pay more. A short search finds out which can be had.
"""

import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from clutopss.days.carryover import Carryover
from clutopss.days.day import Day
from clutopss.methods.supervising import supervise
from clutopss.model.checker import check, paid_clusters
from clutopss.model.solution import Stops, visited_nodes
from clutopss.plans.mending import mend
from clutopss.replanning.rest import Rest
from clutopss.runtime.options import Options
from clutopss.runtime.run import Run

SHARE, MENDING_SHARE = 0.3, 0.1
"""The most of the time limit that the searches may take, and what mending may take beyond that."""

MakeRest = Callable[[Collection[str], Collection[int]], Rest]
"""Makes the rest of the day in which these jobs are promised, and these nodes held."""


def rest_with_promises(make_rest: MakeRest, options: Options) -> tuple[Rest, Stops]:
    """Return the rest with as many promises as can be kept, and routes that keep them all."""
    deadline = time.monotonic() + SHARE * options.time_limit
    last_moment = deadline + MENDING_SHARE * options.time_limit
    free = make_rest((), ())
    required = {job.name for job in free.day.jobs if job.required}
    job_of = {n: job.name for job, c in zip(free.whole.jobs, free.whole.clusters) for n in c.nodes}
    owed, held = set(free.owed), {past.heading for past in free.pasts if past.heading}
    while True:
        rest = make_rest(owed, held) if owed or held else free
        day, promised = rest.day, owed | {job_of[node] for node in held}
        old_stops = rest.stops_of([past.ahead for past in rest.pasts])
        stops = mend(day, old_stops, lambda: time.monotonic() > last_moment)
        if not (lost := promised & rest.hopeless.keys()):
            if not promised or check(day, day.timing.earliest(stops)).feasible:
                return rest, stops
            # Finishing a job counts for more than all the drives that have begun.
            worth = {job: 1 + day.vehicles * (job in owed) for job in promised}
            trial = Run(_with_profits(day, worth, required), options, started=time.monotonic())
            if in_vain := {n for n in held if not trial.problem.can[rest.rest_node[n]].any()}:
                held -= in_vain
                continue
            stops = _best_routes(trial, stops, deadline)
            paid = paid_clusters(day, visited_nodes(stops))
            if not (lost := promised - {day.jobs[cluster].name for cluster in paid}):
                return rest, stops
        # Another crew may finish a job that its own is too late for.
        owed -= lost - {job_of[node] for node in held}
        held = {node for node in held if job_of[node] not in lost}


def _with_profits(day: Day, profits: Mapping[str, float], required: Collection[str]) -> Day:
    """Return the same nodes and rules, where only the named jobs pay, and only some
    are required.
    """
    jobs = [
        replace(job, profit=profits.get(job.name, 0), required=job.name in required)
        for job in day.jobs
    ]
    carryover = Carryover(next_visits=day.carryover.next_visits, ways_home=day.carryover.ways_home)
    return day.replace(clusters=jobs).with_carryover(carryover, day.names.nodes)


def _best_routes(trial: Run, start: Stops, deadline: float) -> Stops:
    """Search until all is served, for half of the time that is left at most."""
    everything = float(trial.problem.profit[trial.problem.candidates].sum())
    trial.options = replace(trial.options, target=everything, method="auto", backend="none")
    trial.deadline = (time.monotonic() + deadline) / 2
    trial.start_from(start)
    supervise(trial, lambda: trial.deadline, lambda: None)
    return trial.stops
