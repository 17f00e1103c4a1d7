"""The main job: supervise one run under the wall-clock guard."""

import json
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from clutopss.cli import console, progress
from clutopss.formats.files import require_other, require_writable
from clutopss.formats.instances import instance_name, read
from clutopss.formats.sol import read_solution
from clutopss.model.errors import InputError
from clutopss.runtime import signals
from clutopss.runtime.clock import process_start
from clutopss.runtime.job import Options
from clutopss.runtime.saver import Saver
from clutopss.runtime.watchdog import Watchdog
from clutopss.solving import Result, Run

SHORTEST_GUARD = 1.0
SOLVER_EXIT_SECONDS = 0.1


@dataclass(frozen=True)
class Order:
    file: Path
    seconds: float
    output: str | None
    method: str
    options: Options
    vehicles: int | None
    allow_waiting: bool
    initial: Path | None
    sparse: bool
    as_json: bool
    quiet: bool


def execute(order: Order) -> NoReturn:
    started = process_start()
    limit = started + order.seconds
    # Python needs a good part of a second to start, and a late file is better than none.
    watchdog = Watchdog(started + max(order.seconds, SHORTEST_GUARD))
    instance = read(order.file, vehicles=order.vehicles, allow_waiting=order.allow_waiting)
    initial = read_solution(instance, order.initial) if order.initial else None
    run = Run(instance, order.method, order.options, started, initial)
    path = output_path(order.file, order.output)
    saver = Saver(run.incumbent, path, order.sparse)
    saver.save_if_due()
    if saver.failure:
        raise InputError(saver.failure)

    if saver.saved:
        watchdog.solution_is_safe()

    def deadline() -> float:
        """When to stop so that the last write and the exit still fit."""
        return limit - 0.18 - min(0.01 * order.seconds, 0.3) - 2 * saver.cost

    run.start(deadline() - 0.02)
    display = progress.open_display(run.incumbent, limit, order.quiet)
    while not signals.received and (left := deadline() - time.monotonic()) > 0:
        if saver.saved:
            watchdog.solution_is_safe()
        if run.wait(min(left, 0.05)):
            break
        failed = saver.failure
        saver.save_if_due()
        if saver.failure and not failed:
            display.notice(f"{saver.failure}; trying again")
        for message in run.fresh_notices():
            display.notice(message)
        display.update()
    run.stop()
    saver.save()
    display.close()
    for message in run.fresh_notices():
        console.notice(message)
    if saver.failure:
        watchdog.code = 1
        elsewhere = saver.rescue()
        console.complain(saver.failure + (f"; it is saved as {elsewhere}" if elsewhere else ""))
        console.leave(1)
    result = run.result(saver.saved)
    watchdog.solution_is_safe()
    _report(order, run, result, path)
    run.join(SOLVER_EXIT_SECONDS)
    console.leave(0)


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


def _report(order: Order, run: Run, result: Result, path: Path) -> None:
    if order.as_json:
        report = {
            "instance": run.instance.name,
            "profit": _plain(result.profit),
            "bound": None if result.bound is None else _plain(result.bound),
            "status": result.status,
            "seconds": round(result.seconds, 3),
            "solution": str(path),
            "routes": result.solution.routes,
            "method": order.method,
            "seed": order.options.seed,
            "history": [(round(at, 3), _plain(profit)) for at, profit in result.history],
            "notices": result.notices,
        }
        console.say(json.dumps(report))
    elif not order.quiet:
        console.say(progress.summary(run.instance, result, path))


def _plain(number: float) -> float:
    return int(number) if float(number).is_integer() else float(f"{number:.15g}")
