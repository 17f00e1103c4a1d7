"""Solutions on the way through a long anneal."""

from clutopss import solve
from clutopss.generators import course
from clutopss.search.engines import RoutingEngine
from clutopss.search.quench import Quencher
from clutopss.search.scale import calibrate

from support import worker_of

LARGE = course.generate(seed=3, clusters=300, vehicles=8, skills=2, work=0.6, tmax=100)


def test_a_quench_offers_a_solution_and_leaves_the_anneal_as_it_was():
    worker = worker_of(LARGE, iterations=20_000)
    source = RoutingEngine(worker.problem, worker.preset, seed=0)
    quencher = Quencher(worker, source, in_convoy=False)
    first = solve(LARGE, iterations=300, threads=1, backend="none").solution
    worker.scale = calibrate(worker.problem, LARGE.timing.stops_of(first))
    source.restart([[]] * LARGE.vehicles, worker.scale)
    worker.cool(source, 400_000, 0.5, end=0.25, offers=False)
    warm = source.stops()
    quencher.quench_if_due(0.25)
    assert source.stops() == warm
    assert worker.run.profit > max(source.profit, 0.9 * source.value)
