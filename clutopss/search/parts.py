"""The steps of the default search that improve a solution part by part."""

from clutopss.model.problem import Problem
from clutopss.model.solution import Stops
from clutopss.search.annealing import Individual, make_engine
from clutopss.search.changes import Parent
from clutopss.search.elite import Lineage
from clutopss.search.neighbourhoods import Clusters, Neighbourhoods
from clutopss.search.recombiner import Recombiner
from clutopss.search.splice import splice
from clutopss.search.subproblem import Subproblem
from clutopss.search.worker import Worker

STEPS_A_NODE = 200
SPLICE_REPAIR_STEPS_A_NODE = 50
LENGTH_PRICE, LAST_SHARE = 0.4, 0.25
"""What a tick saved is worth, in its earning, until the last share of the budget."""


def has_parts(problem: Problem) -> bool:
    overlapping = len(problem.membership[1]) > len(problem.nodes)
    return problem.rule not in ("together", "day") and not overlapping and not problem.must_drive


def improve_part(worker: Worker, lineage: Lineage) -> None:
    """Anneal one part with the rest fixed. Other threads may work on other parts meanwhile."""
    parameters, parent = worker.parameters, lineage.best
    if lineage.neighbourhoods is None:
        lineage.neighbourhoods = Neighbourhoods(worker.strict, parameters)
    neighbourhoods = lineage.neighbourhoods
    free = neighbourhoods.choose(parent.stops, worker.rng)
    heat = worker.draw_from(parameters.part_warm)
    child = _anneal(worker, parent.stops, free, heat, STEPS_A_NODE)
    improved = child is not None and _value(worker, child) > _value(worker, parent)
    neighbourhoods.report(free, improved)
    if child and parameters.recombine:
        lineage.pool.add(Parent(worker.strict, parent.stops).changes_to(child.stops))
    if child and improved:
        _merge(worker, lineage, parent, child, free)


def recombine(worker: Worker, lineage: Lineage, recombiner: Recombiner) -> None:
    """Let a solver choose among the changes that parts and siblings have found, good or bad."""
    parent = lineage.best
    stops = recombiner.recombine(parent.stops, lineage.pool, _price(worker), worker.scale)
    if stops is not None and (child := evaluate(worker.strict, stops)):
        _merge(worker, lineage, parent, child, None)


def evaluate(problem: Problem, stops: Stops) -> Individual | None:
    """None if the routes are infeasible without waiting."""
    lengths = [int(problem.starts_along((0, *route, problem.end))[-1]) for route in stops]
    if any(length > problem.horizon for length, route in zip(lengths, stops) if route):
        return None
    if problem.ordered:
        start, (a, b) = problem.start_times(stops), problem.successions(stops)
        if (start[a] + problem.duration[a] - start[b] > problem.tolerance).any():
            return None
    return Individual(problem.profit_of(stops), sum(lengths), stops)


def _anneal(
    worker: Worker, stops: Stops, free: Clusters, heat: float, steps_a_node: int
) -> Individual | None:
    part = Subproblem(worker.strict, stops, free.tolist())
    steps = steps_a_node * part.size
    worker.part_steps += steps
    if not part.candidates:
        worker.budget.steps += steps  # so that a counted run still ends
        return None
    engine = make_engine(part, worker.parameters, worker.rng.getrandbits(32))
    engine.restart(part.start, worker.scale, length_price=_price(worker))
    worker.cool(engine, steps, heat, whole=False)
    if engine.profit < 0:
        return None
    return evaluate(worker.strict, part.expand(engine.best().stops))


def _merge(
    worker: Worker, lineage: Lineage, parent: Individual, child: Individual, free: Clusters | None
) -> None:
    """Keep the child; if another thread has changed its parent meanwhile, keep both changes."""
    newest = lineage.best
    if newest is not parent and not newest.waits:
        stops = splice(worker.strict, parent.stops, child.stops, newest.stops)
        both = evaluate(worker.strict, stops) if stops else None
        if stops and not both and free is not None:
            heat = worker.parameters.part_warm[0]
            both = _anneal(worker, stops, free, heat, SPLICE_REPAIR_STEPS_A_NODE)
        if both and _value(worker, both) > _value(worker, child):
            child = both
    if _value(worker, child) > _value(worker, lineage.best):
        worker.elite.replace(lineage, child)
        worker.offer(child)


def _price(worker: Worker) -> float:
    """What a tick is worth elsewhere. It falls to 0, so that the last spare time is used."""
    return LENGTH_PRICE * worker.scale.earning * min((1 - worker.budget.used) / LAST_SHARE, 1)


def _value(worker: Worker, individual: Individual) -> tuple[float, int]:
    profit, shortness = individual.merit
    return profit + _price(worker) * shortness, shortness
