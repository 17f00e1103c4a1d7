"""The report that --json prints. docs/command-line.md lists its keys."""

import json
import math
from pathlib import Path

from clutopss.plans.changes import Change, changes
from clutopss.plans.rows import PlanRow
from clutopss.runtime.incumbent import Best
from clutopss.runtime.statistics import OperatorStatistics
from clutopss.solving.result import Result
from clutopss.solving.session import Session


def json_report(session: Session, saved: Best, result: Result, path: Path) -> str:
    """Return one line of JSON on the solution that is saved at `path`."""
    run = session.run
    report: dict[str, object] = {
        "instance": session.instance.name,
        "profit": _short(result.profit),
        "bound": None if result.bound is None else _short(result.bound),
        "status": result.status,
        "seconds": round(result.seconds, 3),
        "solution": str(path),
        "routes": result.solution.routes,
        "method": run.options.method,
        "seed": run.options.seed,
        "history": [(round(at, 3), _short(profit)) for at, profit in result.history],
        "bounds": [(round(at, 3), _short(bound)) for at, bound in run.incumbent.bounds],
        "notices": result.notices,
        "failures": run.failures,
        "starved": run.is_starved,
        "driving": _short(result.driving),
        "unserved": list(map(vars, result.unserved)),
        "operators": list(map(_operator, result.operators)),
    }
    if session.old_rows is not None:
        report["changes"] = list(map(_change, changes(session.old_rows, session.plan(saved).rows)))
    if result.past:
        report["past"] = result.past
    return json.dumps(report)


def _change(change: Change) -> dict[str, object]:
    def side(row: PlanRow | None) -> object:
        start = None if not row or math.isnan(row.start) else _short(row.start)
        return row and {"vehicle": row.vehicle, "start": start}

    what = {"change": change.kind, "cluster": change.row.cluster, "visit": change.row.visit}
    return {**what, "before": side(change.before), "after": side(change.after)}


def _operator(operator: OperatorStatistics) -> dict[str, object]:
    rounded = {"gain": _short(operator.gain), "seconds": round(operator.seconds, 3)}
    fields = vars(operator) | rounded | {"refused": operator.refused or None}
    return {key: value for key, value in fields.items() if value is not None}


def _short(number: float) -> float:
    """Return 110 for 110.0, and other numbers without the noise of their last digits."""
    return int(number) if float(number).is_integer() else float(f"{number:.15g}")
