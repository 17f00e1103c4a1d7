"""The OR-Tools back end: SCIP, since HiGHS ignores lazy constraints and CP-SAT rejects them."""

import math
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import numpy as np
from ortools.math_opt import model_pb2, result_pb2
from ortools.math_opt.python import mathopt

from clutopss.model.distances import Floats
from clutopss.solvers.linear import Answer, Callbacks, Limits, Model, Row

NODES_PER_WORK = 1000
CUTOFF_TOLERANCE = 1e-5
FIRST_BRANCHING_RULE = 100_000


def load(model: Model) -> mathopt.Model:
    """Return the model in MathOpt. Its protocol buffer is many times faster than its methods."""
    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(model.integer)))
    proto.variables.lower_bounds.extend(model.lower)
    proto.variables.upper_bounds.extend(model.upper)
    proto.variables.integers.extend(model.integer)
    proto.objective.maximize = True
    proto.objective.linear_coefficients.ids.extend(sorted(model.objective))
    proto.objective.linear_coefficients.values.extend(
        model.objective[k] for k in sorted(model.objective)
    )
    proto.linear_constraints.ids.extend(range(len(model.rows)))
    proto.linear_constraints.lower_bounds.extend(row.lower for row in model.rows)
    proto.linear_constraints.upper_bounds.extend(row.upper for row in model.rows)
    matrix = proto.linear_constraint_matrix
    for index, row in enumerate(model.rows):
        columns = sorted(row.terms)
        matrix.row_ids.extend([index] * len(columns))
        matrix.column_ids.extend(columns)
        matrix.coefficients.extend(map(row.terms.get, columns))
    return mathopt.Model.from_model_proto(proto)


def _keeping_its_word(lazy_rows: Callable[[Floats], list[Row]]) -> Callable[[Floats], list[Row]]:
    """Return a version of `lazy_rows` that never cuts off a point which it once accepted.

    SCIP asks about its best point again after the search has ended, and crashes if it gets a row.
    """
    accepted: set[bytes] = set()

    def rows_for(values: Floats) -> list[Row]:
        point = values.tobytes()
        rows = [] if point in accepted else lazy_rows(values)
        if not rows:
            accepted.add(point)
        return rows

    return rows_for


def solve(model: Model, limits: Limits, callbacks: Callbacks) -> Answer:
    """Solve a model with SCIP."""
    mip = load(model)
    columns = list(mip.variables())

    def dense(solution: dict[mathopt.Variable, float]) -> Floats:
        values = np.zeros(len(columns))
        values[[variable.id for variable in solution]] = list(solution.values())
        return values

    lazy_rows = callbacks.lazy_rows and _keeping_its_word(callbacks.lazy_rows)

    def callback(data: mathopt.CallbackData) -> mathopt.CallbackResult:
        result = mathopt.CallbackResult()
        hook = lazy_rows if data.event == mathopt.Event.MIP_SOLUTION else callbacks.cuts
        if hook and data.solution is not None:
            for lower, terms, upper in hook(dense(data.solution)):
                weights = {columns[k]: weight for k, weight in terms.items()}
                result.generated_constraints.append(
                    mathopt.GeneratedConstraint(weights, lower, upper, is_lazy=True)
                )
        if callbacks.on_bound and data.mip_stats.HasField("dual_bound"):
            callbacks.on_bound(data.mip_stats.dual_bound)
        return result

    parameters = mathopt.SolveParameters(relative_gap_tolerance=0.0)
    if limits.seconds < math.inf:
        parameters.time_limit = timedelta(seconds=min(limits.seconds, 1e9))
    if limits.work < math.inf:
        parameters.node_limit = 1 + int(limits.work * NODES_PER_WORK)
    if model.cutoff > -math.inf:
        # SCIP's tolerances are relative, and once it has divided the objective by the coefficients'
        # common divisor, it drops solutions that are only just above the cutoff.
        parameters.cutoff_limit = model.cutoff - CUTOFF_TOLERANCE * abs(model.cutoff)
        parameters.gscip.bool_params["misc/scaleobj"] = False
    if not model.heuristics:
        parameters.heuristics = mathopt.Emphasis.OFF
    if not model.cuts:
        parameters.cuts = mathopt.Emphasis.OFF
    if model.priority:
        # Branching on clusters is what closes these models. SCIP's own effort on the root and on
        # each node made COP's proofs three times as slow.
        parameters.cuts = parameters.heuristics = parameters.presolve = mathopt.Emphasis.OFF
        parameters.gscip.int_params["branching/pscost/priority"] = FIRST_BRANCHING_RULE
    extras: dict[str, Any] = {}
    if callbacks != Callbacks():
        # These reductions assume that the rows given so far are all there are.
        parameters.gscip.bool_params["misc/allowstrongdualreds"] = False
        parameters.gscip.bool_params["misc/allowweakdualreds"] = False
        parameters.gscip.int_params["misc/usesymmetry"] = 0
        parameters.gscip.int_params["constraints/components/maxprerounds"] = 0
        parameters.gscip.int_params["constraints/components/propfreq"] = -1
        sparse = mathopt.VariableFilter(skip_zero_values=True)
        extras["cb"] = callback
        extras["callback_reg"] = mathopt.CallbackRegistration(
            events={mathopt.Event.MIP_SOLUTION, mathopt.Event.MIP_NODE},
            mip_solution_filter=sparse,
            mip_node_filter=sparse,
            add_lazy_constraints=True,
        )
    priorities = {columns[k]: priority for k, priority in model.priority.items()}
    extras["model_params"] = mathopt.ModelSolveParameters(branching_priorities=priorities)
    try:
        result = mathopt.solve(mip, mathopt.SolverType.GSCIP, params=parameters, **extras)
    except AttributeError as error:
        # OR-Tools 9.15 trips over its own status object while it reports SCIP's error.
        raise RuntimeError(f"SCIP: {error.__context__ or error}") from None
    except ValueError as error:
        # OR-Tools 9.15 has no Python name for "nothing reaches the cutoff", and fails to parse it.
        if str(error) != f"{result_pb2.LIMIT_CUTOFF} is not a valid Limit":
            raise
        return Answer(None, -math.inf, True)
    reason, reasons = result.termination.reason, mathopt.TerminationReason
    cut_off = getattr(result.termination.limit, "value", None) == result_pb2.LIMIT_CUTOFF
    if cut_off or reason in (reasons.INFEASIBLE, reasons.INFEASIBLE_OR_UNBOUNDED):
        return Answer(None, -math.inf, True)
    if reason not in (reasons.OPTIMAL, reasons.FEASIBLE, reasons.NO_SOLUTION_FOUND):
        return Answer(None, math.inf, False)  # after numerical trouble, its bound means nothing
    values = dense(result.variable_values()) if result.has_primal_feasible_solution() else None
    return Answer(values, result.termination.objective_bounds.dual_bound, reason == reasons.OPTIMAL)
