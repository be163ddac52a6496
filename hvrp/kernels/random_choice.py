"""Random choices of a stop or a route."""

from __future__ import annotations

from hvrp.kernels.jit import inner
from hvrp.kernels.layout import NONE, NOWHERE, Data, State
from hvrp.kernels.rng import Rng, below

_TRIES = 200  # a region may hold a small share of the needs


@inner
def random_stop(data: Data, state: State, rng: Rng, like: int) -> int:
    """A need that has a stop; given `like`, another on the same kind of helicopter. Or NONE."""
    kinds = state.route[state.stop[like].route].kind if like != NONE else NONE
    need = 0
    for attempt in range(_TRIES + data.needs if data.needs else 0):
        need = below(rng, data.needs) if attempt < _TRIES else (need + 1) % data.needs
        if need != like and state.route[state.stop[need].route].kind & kinds:
            return need
    return NONE


@inner
def random_route(state: State, rng: Rng, kinds: int) -> int:
    """A route in use whose kind is among `kinds` (NONE for any); or NOWHERE."""
    chosen, seen = NOWHERE, 0
    for route in range(1, state.tally[0].horizon):
        if state.route[route].size and state.route[route].kind & kinds:
            seen += 1
            chosen = route if below(rng, seen) == 0 else chosen
    return chosen


@inner
def empty_route(state: State, rng: Rng, kinds: int) -> int:
    """A random empty route of a kind among `kinds`; or NOWHERE."""
    routes = state.tally[0].horizon - 1
    first = below(rng, routes)
    for offset in range(routes):
        route = 1 + (first + offset) % routes
        if not state.route[route].size and state.route[route].kind & kinds:
            return route
    return NOWHERE
