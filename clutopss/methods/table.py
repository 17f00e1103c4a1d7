"""The table of methods, and the problems that each takes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from clutopss.methods import loaders
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.runtime.options import Options

PROBLEMS = ("course", "TOP", "COP", "CluTOP", "SOP", "STOPTW", "day")
PROBLEM_OF_RULE = {"sequence": "course", "any": "SOP", "together": "STOPTW", "day": "day"}
UNORDERED = ("TOP", "COP", "CluTOP")
ANGELELLI = "Angelelli, Archetti and Vindigni 2014"
YAHIAOUI = "Yahiaoui, Moukrim and Serairi 2019"
EL_HAJJ = "El-Hajj, Dang and Moukrim 2016"
THESIS = "Yahiaoui 2018"


@dataclass(frozen=True)
class Method:
    """One row of the table of methods.

    `load` imports its function. That of an `exact` method runs in the solver's process. `search`
    says when the default search runs beside an exact one: all the while, before and after it, or
    never. Only a method that `shortens` goes on to shorten the routes; the papers' stay as
    published.
    """

    name: str
    summary: str
    source: str
    problems: tuple[str, ...]
    load: Callable[[], loaders.Algorithm]
    exact: bool = False
    one_vehicle: bool = False
    search: Literal["throughout", "around", "never"] = "around"
    shortens: bool = False


# fmt: off
METHODS = {method.name: method for method in (
    Method("auto", "The default: VNS, tabu search, annealing and MILP repair, then a proof",
           "this project", PROBLEMS, loaders.auto, search="throughout", shortens=True),
    Method("exact", "The strongest proof for the problem, beside the default search",
           "this project", PROBLEMS, loaders.exact, exact=True, search="throughout", shortens=True),
    Method("cp-sat", "A direct CP-SAT model, with no heuristic start",
           "this project", PROBLEMS, loaders.cp_sat, exact=True, search="never", shortens=True),
    Method("cop-tabu-basic", "COP-TABU", ANGELELLI, ("COP",), loaders.cop_tabu_basic),
    Method("cop-tabu-multistart", "COP-TABU with restarts", ANGELELLI, ("COP",),
           loaders.cop_tabu_multistart),
    Method("cop-tabu-reactive", "COP-TABU with a tenure that adapts", ANGELELLI, ("COP",),
           loaders.cop_tabu_reactive),
    Method("cop-basic", "BASIC: branch-and-cut, on clusters first", ANGELELLI, ("COP",),
           loaders.cop_basic, exact=True),
    Method("cop-cut", "COP-CUT: branch-and-cut with cluster-set inequalities", ANGELELLI,
           ("COP",), loaders.cop_cut, exact=True),
    Method("hybrid", "ALNS with a beam-search split", YAHIAOUI, UNORDERED, loaders.hybrid),
    Method("clutop-cuts", "Cutting planes with incompatibility cliques", YAHIAOUI, UNORDERED,
           loaders.clutop_cuts, exact=True),
    Method("top-cuts", "Cutting planes with bounds from fewer vehicles", EL_HAJJ, ("TOP",),
           loaders.top_cuts, exact=True),
    Method("memetic", "Memetic algorithm with a dynamic-programming split",
           f"{THESIS}, chapter 5", ("SOP",), loaders.memetic, one_vehicle=True),
    Method("sop-mtz", "Branch-and-cut on the MTZ model", f"{THESIS}, section 5.2.1", ("SOP",),
           loaders.sop_mtz, exact=True),
    Method("sop-planes", "Cutting planes that solve the model again", f"{THESIS}, section 5.2.2",
           ("SOP",), loaders.sop_planes, exact=True),
    Method("sop-cut", "Branch-and-cut on fractional and integer subtours",
           f"{THESIS}, section 5.2.3", ("SOP",), loaders.sop_cut, exact=True),
    Method("grasp-ils", "GRASP x ILS with CP insertion and set cover", f"{THESIS}, chapter 4",
           ("STOPTW",), loaders.grasp_ils),
    Method("stoptw-flows", "The MIP in which vehicles of a type flow between assets",
           f"{THESIS}, section 4.2", ("STOPTW",), loaders.stoptw_flows, exact=True),
    Method("stoptw-vertices", "The binary MIP with a vertex for each vehicle that is needed",
           f"{THESIS}, section 4.3", ("STOPTW",), loaders.stoptw_vertices, exact=True),
)}
# fmt: on


def problems_of(instance: Instance) -> list[str]:
    """Return the problems of which this is an instance, the narrowest first."""
    if instance.rule != "all":
        return [PROBLEM_OF_RULE[instance.rule]]
    nodes = [node for cluster in instance.clusters for node in cluster.nodes]
    problems = []
    if len(set(nodes)) == len(nodes) == len(instance.clusters):
        problems.append("TOP")
    if instance.vehicles == 1:
        problems.append("COP")
    return [*problems, "CluTOP"]


def require_method(instance: Instance, options: Options) -> None:
    """Refuse a method that does not take the instance, or the back end."""
    name, backend = options.method, options.backend
    method, problems = find_method(name), problems_of(instance)
    if not set(problems) & set(method.problems):
        raise InputError(
            f"the method {name} takes {', '.join(method.problems)} instances, but this is a "
            f"{problems[0]} instance; 'clutop methods' lists those that fit"
        )
    if method.one_vehicle and instance.vehicles > 1:
        raise InputError(f"the method {name} takes one vehicle, not {instance.vehicles}")
    skilled = instance.skills is not None and instance.may_serve_in_part
    if skilled and method.problems != PROBLEMS:
        raise InputError(f"the method {name} does not take vehicles with skills")
    if method.exact and backend == "none":
        raise InputError(f"the method {name} needs a solver, so the back end cannot be 'none'")
    if name == "cp-sat" and backend == "gurobi":
        raise InputError("the method cp-sat runs on OR-Tools, so the back end cannot be 'gurobi'")


def find_method(name: str) -> Method:
    """Return the method of that name, or raise InputError."""
    if name not in METHODS:
        raise InputError(f"there is no method {name!r}; the methods are {', '.join(METHODS)}")
    return METHODS[name]


def why_no_effect(parameter: str, options: Options) -> str | None:
    """Return why a parameter of the search cannot change a run with these options, if it cannot."""
    from clutopss.search.operators.table import why_unused  # which imports the search

    method = find_method(options.method)
    if method.name != "auto" and (not method.exact or method.search == "never"):
        return f"the method {method.name} does not use the default search"
    return why_unused(parameter, options)
