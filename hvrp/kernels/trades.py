"""Trading some of a plan's routes for pooled ones that serve the same needs and are shorter.

A depth-first search gives up one route, and picks a pooled route for one of the needs thus freed.
That one takes needs from other routes, which are given up too, and so on until no need is left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels.bits import WORD, ones, pop_lowest
from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.jit import inline, kernel
from hvrp.kernels.layout import EPSILON, NONE, RESCUE
from hvrp.kernels.records import new_table, record
from hvrp.model.problem import TOLERANCE, Array

OFFER = record(begin="i4", end="i4", kind="i8", key="i8", length="f8", rarity="f8")
LEVEL = record(
    taken="i8",  # the pooled route that led here
    need="i8",  # whose pooled routes are tried next
    word="i8",
    untried="u8",  # ... the bits of that word
    words="i8",  # beyond these, routes are too rare for the allowance
    freed="i8",
    key="i8",  # of the needs that have been served anew
    transports="i8",  # helicopters to spare
    rescues="i8",
    gain="f8",
    allowance="f8",
)
SEEN = record(key="i8", gain="f8")
DEEPEST, REMEMBERED = 32, 2**13


@by_reference
class Offers(NamedTuple):
    """Routes, the rarest last."""

    route: Array  # OFFER
    needs: Array  # the routes' needs, end to end


@by_reference
class Trades(NamedTuple):
    """What the search reads, and then its scratch."""

    serving: Array  # [need, word]: the pooled routes that serve it
    owner: Array  # by need: its route in the plan
    level: Array  # LEVEL, by depth
    free: Array  # [depth, word]: the pooled routes that share no need with those taken
    freed: Array  # [depth, place]: the needs that have no route
    given_up: Array  # [depth, route of the plan]
    last_in: Array  # by need: a pooled route that serves it
    seen: Array  # SEEN, a hash table
    steps: Array  # one number: how many are left


def new_trades(serving: Array, steps: int) -> Trades:
    needs, words = serving.shape
    return Trades(
        serving,
        np.zeros(needs, np.int32),
        new_table(DEEPEST, LEVEL),
        np.zeros((DEEPEST, words), np.uint64),
        np.zeros((DEEPEST, needs), np.uint32),
        np.zeros((DEEPEST, needs), np.bool_),
        np.full(needs, NONE, np.int32),
        new_table(REMEMBERED, SEEN),
        np.array([steps], np.int64),
    )


@inline
def _spare(trades: Trades, depth: int, kind: int, more: int) -> None:
    if kind == RESCUE:
        trades.level[depth].rescues += more
    else:
        trades.level[depth].transports += more


@inline
def _free(trades: Trades, depth: int, needs: Array) -> None:
    """Add these needs to the freed ones, unless the route just taken serves them."""
    level = trades.level[depth]
    for need in needs:
        trades.freed[depth, level.freed] = need
        level.freed += trades.last_in[need] != level.taken


@inline
def _give_up(own: Offers, trades: Trades, depth: int, number: int) -> None:
    level, route = trades.level[depth], own.route[number]
    trades.given_up[depth, number] = True
    level.gain += route.length
    level.allowance -= 1
    _spare(trades, depth, route.kind, 1)
    _free(trades, depth, own.needs[route.begin : route.end])


@inline
def _take(pooled: Offers, own: Offers, trades: Trades, depth: int, number: int) -> bool:
    """Fill in the level `depth`. False if the allowance does not reach."""
    above, level, route = trades.level[depth - 1], trades.level[depth], pooled.route[number]
    level.taken, level.freed, level.key = number, 0, above.key ^ route.key
    level.gain, level.allowance = above.gain - route.length, above.allowance - route.rarity
    level.transports, level.rescues = above.transports, above.rescues
    _spare(trades, depth, route.kind, -1)
    for other in range(len(own.route)):
        trades.given_up[depth, other] = trades.given_up[depth - 1, other]
    for need in pooled.needs[route.begin : route.end]:
        trades.last_in[need] = number
    for need in pooled.needs[route.begin : route.end]:
        if not trades.given_up[depth, trades.owner[need]]:
            if level.allowance < 1:
                return False
            _give_up(own, trades, depth, trades.owner[need])
    _free(trades, depth, trades.freed[depth - 1, : above.freed])
    return bool(level.allowance >= 0)


@inline
def _is_new(trades: Trades, depth: int) -> bool:
    """False if the same needs have been served before, by routes as short."""
    level = trades.level[depth]
    seen = trades.seen[level.key & (REMEMBERED - 1)]
    if seen.key == level.key and seen.gain > level.gain - EPSILON:
        return False
    seen.key, seen.gain = level.key, level.gain
    return True


@inline
def _rule_out(trades: Trades, depth: int, needs: Array) -> None:
    """... the pooled routes that serve any of these needs."""
    free, words = trades.free[depth], trades.level[depth].words
    for need in needs:
        for word in range(words):
            free[word] &= ~trades.serving[need, word]


@inline
def _narrow(pooled: Offers, trades: Trades, depth: int) -> None:
    """Rule out the pooled routes that are too rare now, or share a need with the one taken."""
    level = trades.level[depth]
    words, route = trades.level[depth - 1].words, pooled.route[level.taken]
    while words and pooled.route[(words - 1) * WORD].rarity > level.allowance:
        words -= 1
    level.words = words
    for word in range(words):
        trades.free[depth, word] = trades.free[depth - 1, word]
    _rule_out(trades, depth, pooled.needs[route.begin : route.end])


@inline
def _choose_need(trades: Trades, depth: int) -> bool:
    """The freed need with the fewest routes left. False if that is none."""
    level, free, fewest = trades.level[depth], trades.free[depth], 2**31
    level.word, level.untried = -1, 0
    for need in trades.freed[depth, : level.freed]:
        count = 0
        for word in range(level.words):
            count += ones(free[word] & trades.serving[need, word])
        if count == 0:
            return False
        if count < fewest:
            level.need, fewest = need, count
    return True


@inline
def _next_route(trades: Trades, depth: int) -> int:
    level = trades.level[depth]
    while not level.untried:
        level.word += 1
        if level.word == level.words:
            return NONE
        level.untried = trades.free[depth, level.word] & trades.serving[level.need, level.word]
    place, level.untried = pop_lowest(level.untried)
    return int(level.word * WORD + place)


@inline
def _descend(pooled: Offers, own: Offers, trades: Trades) -> int:
    depth = 0 if _choose_need(trades, 0) else NONE
    while depth >= 0 and trades.steps[0] > 0:
        number, level = _next_route(trades, depth), trades.level[depth + 1]
        trades.steps[0] -= 1
        if number == NONE:
            depth -= 1
        elif not _take(pooled, own, trades, depth + 1, number):
            continue
        elif not level.freed:
            if level.gain > TOLERANCE and min(level.transports, level.rescues) >= 0:
                return depth + 1
        elif depth + 2 < DEEPEST and _is_new(trades, depth + 1):
            _narrow(pooled, trades, depth + 1)
            depth += _choose_need(trades, depth + 1)
    return 0


@kernel
def find_trade(
    pooled: Offers, own: Offers, trades: Trades, allowance: float, transports: int, rescues: int
) -> int:
    """The depth of a trade that gains, or 0. Its levels have the routes taken and given up.

    Each route given up uses one of the `allowance`, and each one taken its rarity. `transports`
    and `rescues` are the helicopters that the plan leaves on the ground.
    """
    top = trades.level[0]
    for word in range(trades.free.shape[1]):
        trades.free[0, word] = ~np.uint64(0)
    for first in range(len(own.route)):
        top.taken, top.freed, top.key, top.words = len(pooled.route), 0, 0, trades.free.shape[1]
        top.gain, top.allowance, top.transports, top.rescues = 0.0, allowance, transports, rescues
        for other in range(len(own.route)):
            trades.given_up[0, other] = False
        _give_up(own, trades, 0, first)
        depth = _descend(pooled, own, trades)
        if depth:
            return depth
        _rule_out(trades, 0, trades.freed[0, : top.freed])  # all their trades have been tried
    return 0
