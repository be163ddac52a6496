"""OR-Tools' guided local search on two variants that its dimensions can state."""

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from variants import plain, variant

import hvrp
from hvrp import operators as op

SCALE = 1000  # OR-Tools counts in integers


def solve(name: str, instance: str, seconds: float) -> hvrp.Plan:
    """`name` is "lateness" or "cumulative". Both put a price on when service starts."""
    mine, is_late = variant(name, instance), name == "lateness"
    legs, windows = SCALE * mine.distances(), SCALE * plain(instance).windows
    steps = np.ceil(legs + SCALE * mine.service[:, None]).astype(int)
    horizon = int(min(windows[0, 1], steps.max() * len(steps)))
    manager = pywrapcp.RoutingIndexManager(mine.sites + 1, int(mine.vehicles), 0)
    model = pywrapcp.RoutingModel(manager)
    if is_late:
        flown = model.RegisterTransitMatrix(legs.round().astype(int).tolist())
        model.SetArcCostEvaluatorOfAllVehicles(flown)
    loads = model.RegisterUnaryTransitVector(mine.supplies.astype(int).tolist())
    model.AddDimension(loads, 0, int(mine.capacity), True, "load")
    model.AddDimension(model.RegisterTransitMatrix(steps.tolist()), horizon, horizon, True, "time")
    clock = model.GetDimensionOrDie("time")
    for site in range(1, mine.sites + 1):
        index = manager.NodeToIndex(site)
        clock.CumulVar(index).SetMin(int(windows[site, 0]))
        clock.SetCumulVarSoftUpperBound(index, int(windows[site, 1]) if is_late else 0, 1)

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    )
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(int(1000 * seconds))
    found, routes = model.SolveWithParameters(search), []
    for vehicle in range(manager.GetNumberOfVehicles()):
        index, route = found.Value(model.NextVar(model.Start(vehicle))), []
        while not model.IsEnd(index):
            route.append(manager.IndexToNode(index))
            index = found.Value(model.NextVar(index))
        routes.append(route)
    return op.Solution(mine, [route for route in routes if route]).plan()
