"""Overloads at a price: a route with more supplies than `tally.rated` counts as longer than it is.

Its `surcharge` says by how much. That is 0 unless a search sets it, along with a higher capacity.
"""

from __future__ import annotations

from hvrp.kernels.jit import inline
from hvrp.kernels.layout import Data, State
from hvrp.kernels.routes import refresh
from hvrp.kernels.undo import commit

RISE, DECAY = 1.14, 0.975  # of a route's surcharge, each time
STEEPEST = 10.0  # times the least


@inline
def overload_cost(state: State, route: int, supplies: float) -> float:
    """About how much longer a route would count with these supplies as well."""
    flight = state.route[route]
    over = min(max(flight.load + supplies - state.tally[0].rated, 0.0), supplies)
    return float(flight.surcharge * over * flight.length)


@inline
def reprice(data: Data, state: State, twin: State) -> None:
    """Make each overload dearer, so that it moves from route to route until it finds room.

    Under one price for all, it would stay where it is, and in the end take a flight of its own.
    """
    tally = state.tally[0]
    least = tally.least_surcharge
    for number in range(1, tally.horizon):
        route = state.route[number]
        if route.load > tally.rated:
            route.surcharge = min(RISE * route.surcharge, STEEPEST * least)
            refresh(data, state, number)
        else:
            route.surcharge = least + DECAY * (route.surcharge - least)
            twin.route[number].surcharge = route.surcharge
    commit(data, state, twin)
