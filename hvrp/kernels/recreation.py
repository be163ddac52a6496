"""sisr's recreation: greedy insertion with blinks, in an order that is drawn each time."""

from __future__ import annotations

from hvrp.kernels.insertion import Habits, insert, place_queue
from hvrp.kernels.jit import inner
from hvrp.kernels.layout import NOWHERE, Data, State
from hvrp.kernels.ordering import (
    CLOSEST,
    CLOSING,
    FARTHEST,
    LARGEST,
    OPENING,
    RANDOM,
    TIER,
    TIGHTEST,
    Orders,
    sort_by_rank,
)
from hvrp.kernels.random_choice import empty_route
from hvrp.kernels.rng import Rng, below, uniform
from hvrp.kernels.rules import excess
from hvrp.kernels.strings import Parameters
from hvrp.kernels.trace import INSERTED, note

ORDERS = (RANDOM,) * 4 + (LARGEST,) * 2 + (FARTHEST,) * 3 + (CLOSEST, OPENING, CLOSING, TIGHTEST)
ORDERS_WITH_PICKUPS = ORDERS + (FARTHEST,) * 3
RETRIED = 8  # of the needs that were unserved before, per iteration
BY_TIER = 0.4  # the share of recreations that then insert the most urgent needs first


@inner
def recreate(
    data: Data,
    state: State,
    rng: Rng,
    parameters: Parameters,
    orders: Orders,
    habits: Habits,
    old: int,
) -> None:
    """Insert the removed needs, and some of the `old` ones that were waiting before the ruin."""
    count, first = 0, below(rng, old)
    for place in range(old, state.tally[0].waiting):
        state.queue[count] = state.waiting[place]
        count += 1
    for offset in range(min(old, RETRIED)):
        state.queue[count] = state.waiting[(first + offset) % old]
        count += 1
    order = TIER if old and uniform(rng) < BY_TIER else orders.drawn[below(rng, len(orders.drawn))]
    sort_by_rank(state, rng, orders, order, count)
    if count and uniform(rng) < parameters.new_route:
        need = state.queue[0]
        route = empty_route(state, rng, data.need[need].kinds)
        start = state.route[route].start
        if route != NOWHERE and excess(data, state, need, start, data.need[need].casualties) == 0:
            insert(data, state, need, start)
            note(data, state, INSERTED, need, start)
    place_queue(data, state, rng, habits, count)
