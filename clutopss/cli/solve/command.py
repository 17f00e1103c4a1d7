"""The main job: supervise one run under the wall-clock guard."""

import json
import math
import os
import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NoReturn

from clutopss.cli import console
from clutopss.cli.solve import progress
from clutopss.cli.solve.initial import run_from
from clutopss.cli.solve.saver import Saver
from clutopss.cli.solve.summary import operator_table, summary
from clutopss.cli.solve.watchdog import Watchdog
from clutopss.cli.steering import parameters_from, single_values
from clutopss.formats.instances.any_format import instance_name, read
from clutopss.formats.instances.days.sheet_reader import files_in
from clutopss.formats.io.files import require_other, require_writable
from clutopss.formats.io.text import printable
from clutopss.formats.solutions.old_plans import moment_of
from clutopss.model.errors import InputError
from clutopss.plans.rows import Change, Row, changes
from clutopss.replanning.whole_day import whole_rows
from clutopss.runtime import signals
from clutopss.runtime.clock import process_start
from clutopss.runtime.garbage import uncollected
from clutopss.runtime.run import Run
from clutopss.runtime.statistics import OperatorStatistics
from clutopss.runtime.trace import Trace
from clutopss.solving import api as solving
from clutopss.solving.result import Result, result_of

SHORTEST_GUARD = 1.0
EXIT_RESERVE, RESERVE_SHARE, LARGEST_EXTRA_RESERVE = 0.18, 0.01, 0.3
"""Seconds kept back for the exit, and a share of the limit on top of that."""
LEAST_RESERVE = 0.1
LAST_OFFER_SECONDS = 0.02
SOLVER_EXIT_SECONDS = 0.1
STARVED_SHARE, MOST_SLOWNESS = 0.5, 3
"""A run that gets less than this share of a core keeps up to that many times the reserve."""


def execute(
    *,
    file: Path,
    seconds: float = 60.0,
    output: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    method: str = "auto",
    backend: str = "auto",
    initial: Path | None = None,
    mend: bool = False,
    now: str | None = None,
    arc_names: str | None = None,
    operators: str | None = None,
    assignments: list[str] | None = None,
    parameters: Path | None = None,
    stats: bool = False,
    trace: Path | None = None,
    target: float | None = None,
    patience: float | None = None,
    allow_waiting: bool = False,
    vehicles: int | None = None,
    schedule: Path | None = None,
    sparse: bool = False,
    as_json: bool = False,
    quiet: bool = False,
) -> NoReturn:
    solving.require_time_limit(seconds)
    values = single_values(parameters_from(parameters, assignments or ()))
    options = solving.make_options(
        seed, threads, iterations, backend, target, patience, values, operators
    )
    if mend and not initial:
        raise InputError("--mend repairs the solution that --initial names, and there is none")
    if now is not None and not initial:
        raise InputError("--now goes on from the plan that --initial names, and there is none")
    moment = None if now is None else moment_of(now)
    started = process_start()
    # Python needs a good part of a second to start, and a late file is better than none.
    watchdog = Watchdog(started + max(seconds, SHORTEST_GUARD))
    with uncollected():
        instance = read(file, vehicles=vehicles, allow_waiting=allow_waiting)
    prepare = partial(solving.prepare, method=method, options=options, started=started)
    if initial:
        run, old_rows = run_from(
            initial,
            instance,
            prepare,
            options=options,
            seconds=seconds,
            namings=[arc_names] if arc_names else [],
            mend=mend,
            now=moment,
        )
    else:
        run, old_rows = prepare(instance), None
    path = output_path(file, output)
    sheets = files_in(file) if file.is_dir() else {}
    taken = {f"the instance's {name}": sheet for name, sheet in sheets.items()}
    _require_own_path(path, "-o", taken)
    taken |= {"the instance": file, "the .sol file": path}
    _require_own_path(schedule, "--schedule", taken)
    others = {
        "the schedule": schedule,
        "the initial solution": initial,
        "the parameters": parameters,
    }
    _require_own_path(trace, "--trace", {**taken, **others})
    tracing = trace and Trace(run.statistics, trace)
    saver = Saver(run, path, sparse, schedule)
    saver.save_if_due()
    if saver.failure:
        raise InputError(saver.failure)
    if saver.saved:
        watchdog.ending = _cut_short(path)
    watchdog.has_started()

    # On a busy machine the exit is as slow as the start was.
    slowness = min(max(STARVED_SHARE / _share_of_core(started), 1), MOST_SLOWNESS)
    reserve = slowness * EXIT_RESERVE + min(RESERVE_SHARE * seconds, LARGEST_EXTRA_RESERVE)

    def last_moment() -> float:
        """The last write is paid from the reserve first: a short limit has little to spare."""
        return started + seconds - max(reserve, LEAST_RESERVE + 2 * saver.cost)

    run.deadline = last_moment() - LAST_OFFER_SECONDS
    display = progress.open_display(run, started + seconds, quiet)

    def look() -> None:
        failed = saver.failure
        saver.save_if_due()
        if saver.saved:
            watchdog.ending = _cut_short(path)
        if saver.failure and not failed:
            console.notice(f"{saver.failure}; trying again")
        display.update()
        if tracing:
            tracing.write()

    worker = solving.supervise(run, method, lambda: 0 if signals.received else last_moment(), look)
    saver.save()
    if tracing:
        tracing.write()
    _notice_starvation(run, seconds)
    display.close(saver.saved)
    if saver.failure:
        watchdog.ending = 1, f"error: {printable(saver.failure)}"
        elsewhere = saver.rescue()
        console.complain(saver.failure + (f"; it is saved as {elsewhere}" if elsewhere else ""))
        console.leave(1)
    if failure := saver.schedule_failure or (tracing and tracing.failure):
        watchdog.ending = 1, ""
        if elsewhere := saver.schedule_failure and saver.rescue_schedule():
            failure = f"{failure}; it is saved as {elsewhere}"
        console.complain(f"{failure}; the solution is in {path}")
        console.leave(1)
    result = result_of(run, saver.saved)
    watchdog.ending = _cut_short(path)
    assert saver.saved
    changed = None
    if old_rows is not None and (as_json or not quiet):
        changed = changes(old_rows, whole_rows(run.instance, saver.saved.solution))
    if as_json:
        console.say(_as_json(run, method, result, path, changed))
    elif not quiet:
        paths = [own for own in (path, schedule, trace) if own]
        console.say(summary(run, result, saver.saved.solution, changed, paths))
    if stats:
        console.say(operator_table(result), error=as_json)
    watchdog.ending = 0, ""
    worker.join(SOLVER_EXIT_SECONDS)
    console.leave(0)


def _cut_short(path: Path) -> tuple[int, str]:
    return 0, f"note: no time was left for a report; the solution is in {printable(str(path))}"


def _share_of_core(since: float) -> float:
    return max(time.process_time(), 1e-3) / (time.monotonic() - since)


def _notice_starvation(run: Run, seconds: float) -> None:
    started, share = run.incumbent.started, _share_of_core(run.incumbent.started)
    start_up = min(run.searching_since, time.monotonic()) - started
    if share < STARVED_SHARE and start_up > seconds / 3 and not run.seconds_left:
        left = "no" if run.ended_before_search else "little"
        run.notify(
            f"the run was starved: with {share:.0%} of a core, {left} time was left to search"
        )


def _require_own_path(path: Path | None, option: str, others: Mapping[str, Path | None]) -> None:
    if path:
        require_writable(path)
        for what, other in others.items():
            if other and os.path.realpath(path) == os.path.realpath(other):
                raise InputError(f"{path}: that is {what}; name another file with {option}")


def output_path(file: Path, output: str | None) -> Path:
    name = f"{instance_name(file)}.sol"
    path = Path(output or name)
    if output and (os.path.isdir(path) or output.endswith(("/", os.sep))):
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path}: cannot write there: {error.strerror}") from None
        path /= name
    require_writable(path)
    require_other(path, file)
    return path


def _as_json(
    run: Run, method: str, result: Result, path: Path, changed: list[Change] | None
) -> str:
    return json.dumps(
        {
            "instance": run.instance.name,
            "profit": _plain(result.profit),
            "bound": None if result.bound is None else _plain(result.bound),
            "status": result.status,
            "seconds": round(result.seconds, 3),
            "solution": str(path),
            "routes": result.solution.routes,
            "method": method,
            "seed": run.options.seed,
            "history": [(round(at, 3), _plain(profit)) for at, profit in result.history],
            "bounds": [(round(at, 3), _plain(bound)) for at, bound in run.incumbent.bounds],
            "notices": result.notices,
            "driving": _plain(result.driving),
            "unserved": list(map(vars, result.unserved)),
            "operators": list(map(_operator, result.operators)),
            **({} if changed is None else {"changes": list(map(_change, changed))}),
        }
    )


def _change(change: Change) -> dict[str, object]:
    def side(row: Row | None) -> object:
        start = None if not row or math.isnan(row.start) else _plain(row.start)
        return row and {"vehicle": row.vehicle, "start": start}

    what = {"change": change.kind, "cluster": change.row.cluster, "visit": change.row.visit}
    return {**what, "before": side(change.before), "after": side(change.after)}


def _operator(operator: OperatorStatistics) -> dict[str, object]:
    rounded = {"gain": _plain(operator.gain), "seconds": round(operator.seconds, 3)}
    return {key: value for key, value in (vars(operator) | rounded).items() if value is not None}


def _plain(number: float) -> float:
    return int(number) if float(number).is_integer() else float(f"{number:.15g}")
