"""Orders in which waiting needs are inserted."""

from __future__ import annotations

from hvrp.kernels.jit import inline, inner
from hvrp.kernels.layout import Data, State
from hvrp.kernels.rng import Rng, shuffle

RANDOM, LARGEST, FARTHEST, CLOSEST, OPENING, CLOSING, TIGHTEST, TIER = range(8)
SHORT_QUEUE = 32  # below this, plain insertion sort is the faster


@inline
def _key(data: Data, order: int, index: int) -> float:
    need = data.need[index]
    if order == LARGEST:
        return -float(need.supplies + need.casualties)
    if order == FARTHEST:
        return -float(data.distance[0, need.site])
    if order == CLOSEST:
        return float(data.distance[0, need.site])
    if order == OPENING:
        return float(need.opens)
    if order == CLOSING:
        return -float(need.closes)
    return float(need.closes - need.opens if order == TIGHTEST else need.tier)


@inner
def sort_queue(data: Data, state: State, rng: Rng, order: int, count: int) -> None:
    """Sort the first `count` of `state.queue` (Shell sort), with ties at random."""
    queue = state.queue
    shuffle(rng, queue, count)
    gap = 0 if order == RANDOM else 1 if count < SHORT_QUEUE else count // 3
    while gap:
        for at in range(gap, count):
            need, place = queue[at], at
            key = _key(data, order, need)
            while place >= gap and _key(data, order, queue[place - gap]) > key:
                queue[place] = queue[place - gap]
                place -= gap
            queue[place] = need
        gap = max(gap // 3, 1) if gap > 1 else 0
