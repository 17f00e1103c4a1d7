"""The Gurobi back end."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from clutopss.solvers.linear import Answer, Callbacks, Limits, Model, Row, Unavailable

LIMITED_SIZE = 2000
TOO_LARGE = 10010
SILENT = {"OutputFlag": 0, "LogToConsole": 0}
"""With the first alone, Gurobi still prints what it reads from a gurobi.env."""


class _Session:
    """The process's one environment, which holds a licence seat until it is released."""

    def __init__(self) -> None:
        self._environment: gp.Env | None = None
        self._model: gp.Model | None = None
        self._busy = threading.Lock()

    @contextmanager
    def model(self) -> Iterator[gp.Model]:
        """Lend an empty model, which is disposed of afterwards."""
        try:
            with self._busy:
                self._environment = self._environment or gp.Env(params=SILENT)
                with gp.Model(env=self._environment) as self._model:
                    yield self._model
        except gp.GurobiError as error:
            raise Unavailable(str(error)) from None

    def release(self) -> None:
        """Stop a solve that another thread is in, and give the seat back."""
        while not self._busy.acquire(timeout=0.01):
            if self._model is not None:
                with suppress(gp.GurobiError, AttributeError):  # it has just been disposed of
                    self._model.terminate()
        if self._environment is not None:
            self._environment.dispose()
        self._environment = self._model = None
        self._busy.release()


_session = _Session()
release = _session.release


def capacity() -> float:
    """Return the licence's limit, by offering it one variable more than a limited one takes."""
    with _session.model() as probe:
        probe.addVar()
        probe.optimize()
        probe.addVars(LIMITED_SIZE)
        try:
            probe.optimize()
        except gp.GurobiError as error:
            if error.errno != TOO_LARGE:
                raise
            return LIMITED_SIZE
    return math.inf


def solve(model: Model, limits: Limits, callbacks: Callbacks) -> Answer:
    """Solve a model with Gurobi."""
    with _session.model() as mip:
        return _solve(mip, model, limits, callbacks)


def _solve(mip: gp.Model, model: Model, limits: Limits, callbacks: Callbacks) -> Answer:
    columns = [
        mip.addVar(
            lower, upper, model.objective.get(k, 0.0), GRB.INTEGER if whole else GRB.CONTINUOUS
        )
        for k, (lower, upper, whole) in enumerate(zip(model.lower, model.upper, model.integer))
    ]
    for column, priority in model.priority.items():
        columns[column].BranchPriority = priority

    def post(rows: list[Row], add: Callable[..., object]) -> None:
        for lower, terms, upper in rows:
            total = gp.LinExpr(list(terms.values()), [columns[k] for k in terms])
            if lower == upper:
                add(total, GRB.EQUAL, lower)
                continue
            if lower > -math.inf:
                add(total, GRB.GREATER_EQUAL, lower)
            if upper < math.inf:
                add(total, GRB.LESS_EQUAL, upper)

    errors: list[Exception] = []

    def callback(_: gp.Model, where: int) -> None:
        try:
            if where == GRB.Callback.MIPSOL and callbacks.lazy_rows:
                post(callbacks.lazy_rows(np.array(mip.cbGetSolution(columns))), mip.cbLazy)
            elif where == GRB.Callback.MIPNODE and callbacks.cuts:
                if mip.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL:
                    post(callbacks.cuts(np.array(mip.cbGetNodeRel(columns))), mip.cbLazy)
            elif where == GRB.Callback.MIP and callbacks.on_bound:
                callbacks.on_bound(mip.cbGet(GRB.Callback.MIP_OBJBND))
        except Exception as error:  # Gurobi would swallow it and accept the point
            errors.append(error)
            mip.terminate()

    post(model.rows, mip.addLConstr)
    mip.ModelSense = GRB.MAXIMIZE
    mip.Params.TimeLimit, mip.Params.WorkLimit = limits.seconds, limits.work
    mip.Params.Threads, mip.Params.MIPGap = limits.threads, 0.0
    mip.Params.IntFeasTol = 1e-6
    mip.Params.Cutoff = max(model.cutoff, -GRB.INFINITY)
    if not model.heuristics:
        mip.Params.Heuristics = 0
    if not model.cuts:
        mip.Params.Cuts = 0
    mip.Params.LazyConstraints = int(bool(callbacks.lazy_rows or callbacks.cuts))
    mip.optimize(callback if callbacks != Callbacks() else None)
    if errors:
        raise errors[0]
    if mip.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF):
        return Answer(None, -math.inf, True)
    if mip.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.WORK_LIMIT):
        return Answer(None, math.inf, False)  # after numerical trouble, its bound means nothing
    values = np.array(mip.getAttr("X", columns)) if mip.SolCount else None
    complete = mip.Status == GRB.OPTIMAL
    bound = mip.ObjBound if mip.IsMIP else mip.ObjVal if complete else math.inf
    return Answer(values, bound, complete)
