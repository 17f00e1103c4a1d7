"""OR-Tools' routing library on a day with whole-number times, as a program for `--solver`.

Usage: ortools_peer.py FILE SECONDS OUTPUT. It searches for SECONDS after its start-up.

Visits are optional, at the price of their share of the profit, and keep their windows and gaps.
Vehicles take their breaks.
Guided local search follows a cheapest insertion. If a cluster's visits must be active together from
the start, the library never gets one of two visits in. So they are free for half of the time; then
clusters served in part are dropped, and the search goes on with that rule.
"""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

import clutopss

Routes = list[list[int]]
PRICE = 100
"""Of a unit of profit, in units of driving."""


def solve(day: clutopss.Day, seconds: float, start_routes: Routes | None) -> Routes:
    """Without routes to start from, clusters may be served in part until the end."""
    size, fleet = day.size, range(day.vehicles)
    # The library's nodes are ours, less node 0, and then each vehicle's start and end.
    visits = size - 2
    sites = np.r_[
        day.site[1:-1], [start for start, _ in day.depots], [end for _, end in day.depots]
    ]
    legs = day.place_times(sites[:, None], sites).astype(int)
    durations = np.r_[day.durations[1:-1], np.zeros(2 * day.vehicles)].astype(int)
    starts, ends = [visits + v for v in fleet], [visits + day.vehicles + v for v in fleet]
    manager = pywrapcp.RoutingIndexManager(len(sites), day.vehicles, starts, ends)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(legs.tolist()))
    steps, horizon = (
        model.RegisterTransitMatrix((legs + durations[:, None]).tolist()),
        int(day.tmax),
    )
    model.AddDimension(steps, horizon, horizon, False, "time")
    start, solver = model.GetDimensionOrDie("time").CumulVar, model.solver()
    for v in fleet:
        for depot in (model.Start(v), model.End(v)):
            start(depot).SetRange(*map(int, day.shift(v)))
        if day.due_breaks[v]:
            breaks = [
                solver.FixedDurationIntervalVar(*map(int, rest), False, "break")
                for rest in day.due_breaks[v]
            ]
            work = [int(durations[manager.IndexToNode(index)]) for index in range(model.Size())]
            model.GetDimensionOrDie("time").SetBreakIntervalsOfVehicle(breaks, v, work)
    for cluster in day.clusters:
        indices = [manager.NodeToIndex(node - 1) for node in cluster.nodes]
        for node, index in zip(cluster.nodes, indices):
            start(index).SetRange(*(int(min(time, horizon)) for time in day.windows[node]))
            model.VehicleVar(index).SetValues([-1, *(v for v in fleet if day.can_serve(v, node))])
            model.AddDisjunction([index], int(PRICE * cluster.profit / len(indices)))
        for node, (a, b) in zip(cluster.nodes[1:], pairwise(indices)):
            least, most = (int(min(time, horizon)) for time in day.gaps[node])
            idle = 2 * horizon * (2 - model.ActiveVar(a) - model.ActiveVar(b))
            if start_routes is not None:
                solver.Add(model.ActiveVar(a) == model.ActiveVar(b))
            solver.Add(start(b) - start(a) + idle >= least)
            solver.Add(start(b) - start(a) - idle <= most)

    options, kinds = pywrapcp.DefaultRoutingSearchParameters(), routing_enums_pb2
    options.first_solution_strategy = kinds.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    options.local_search_metaheuristic = kinds.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(int(1000 * seconds))
    model.CloseModelWithParameters(options)
    indices = [[manager.NodeToIndex(node - 1) for node in route] for route in start_routes or ()]
    known = model.ReadAssignmentFromRoutes(indices, True) if start_routes else None
    found = model.SolveFromAssignmentWithParameters(known, options)
    routes: Routes = [[] for _ in fleet]
    for v in fleet if found else ():
        index = found.Value(model.NextVar(model.Start(v)))
        while not model.IsEnd(index):
            routes[v].append(manager.IndexToNode(index) + 1)
            index = found.Value(model.NextVar(index))
    served = {node for route in routes for node in route}
    whole = {node for c in day.clusters if served.issuperset(c.nodes) for node in c.nodes}
    return [[node for node in route if node in whole] for route in routes]


if __name__ == "__main__":
    file, seconds, output = sys.argv[1:]
    day, half = clutopss.read(file), float(seconds) / 2
    routes = solve(day, half, solve(day, half, None))
    lines = [f"Route #{k}: {' '.join(map(str, route))}\n" for k, route in enumerate(routes, 1)]
    Path(output).write_text("".join(lines))
