"""Orders in which waiting needs are inserted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.jit import inline, inner, wide
from hvrp.kernels.layout import Data, State
from hvrp.kernels.rng import Rng, below, shuffle
from hvrp.model.problem import Array

RANDOM, LARGEST, FARTHEST, CLOSEST, OPENING, CLOSING, TIGHTEST, TIER = range(8)
WORD = 2**20  # more than there can be needs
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


@by_reference
class Orders(NamedTuple):
    """All orders, worked out once, for a search that sorts a few needs a million times."""

    rank: Array  # [order, need]
    drawn: Array  # orders, each as often as it is to be drawn
    keys: Array  # scratch


def new_orders(data: Data, drawn: tuple[int, ...]) -> Orders:
    need = data.need[: data.needs]
    away, opens, closes = data.distance[0, need["site"]], need["opens"], need["closes"]
    size = need["supplies"] + need["casualties"]
    keys = 0 * away, -size, -away, away, opens, -closes, closes - opens, need["tier"]
    rank = np.array([np.unique(key, return_inverse=True)[1] for key in keys], np.int64)
    return Orders(rank, np.array(drawn), np.zeros(data.needs + 16, np.int64))


@inline
def sort_by_rank(state: State, rng: Rng, orders: Orders, order: int, count: int) -> None:
    """Like `sort_queue`, by counting the smaller keys: that has no branch to mispredict."""
    keys = orders.keys
    for at in range(count):
        need = wide(state.queue[at])
        keys[at] = (orders.rank[order, need] * WORD + below(rng, WORD)) * WORD + need
    for at in range(count):
        place = 0
        for other in range(count):
            place += keys[other] < keys[at]
        state.queue[place] = keys[at] & (WORD - 1)
