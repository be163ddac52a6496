"""Chromosomes: a whole plan as one array of integers.

Each route is the number of its first centre stop, then its needs in order; a rider follows its
delivery. After WAITING come the unserved needs, then END.
"""

from __future__ import annotations

from hvrp.kernels.jit import inline, inner, kernel, wide
from hvrp.kernels.layout import (
    END,
    EPSILON,
    FINE,
    NONE,
    NOWHERE,
    TRANSPORT,
    WAITING,
    Best,
    Data,
    State,
)
from hvrp.kernels.routes import board, broken_rule, has_rider, join, link, refresh, touch, wait
from hvrp.model.problem import Array


@kernel
def encode(data: Data, state: State, genes: Array) -> None:
    at = 0
    for route in state.route[1 : state.tally[0].horizon]:
        need = route.start if route.size else route.end
        while need != route.end:
            genes[at] = need
            at += 1
            if has_rider(data, state, need):
                genes[at] = data.need[need].partner
                at += 1
            need = state.stop[need].next
    genes[at] = WAITING
    for place in range(state.tally[0].waiting):
        genes[at + 1 + place] = state.waiting[place]
    genes[at + 1 + state.tally[0].waiting] = END


@inner
def _empty(data: Data, state: State) -> None:
    tally = state.tally[0]
    for need in range(data.needs):
        state.stop[need].route, state.stop[need].queued = NOWHERE, NONE
    for tier in range(len(state.missing)):
        state.missing[tier] = 0
    for route in range(1, tally.horizon):
        flight = state.route[route]
        if flight.size:
            touch(state, route)
        flight.size, flight.length = 0, 0.0
        join(data, state, flight.start, flight.end)
    tally.distance, tally.waiting = 0.0, 0


@inner
def refresh_touched(data: Data, state: State) -> None:
    for place in range(state.tally[0].touched):
        refresh(data, state, state.touched[place])


@inner
def clear(data: Data, state: State) -> None:
    """Empty every route; all needs wait."""
    _empty(data, state)
    for need in range(data.needs):
        wait(data, state, need)
    refresh_touched(data, state)


@kernel
def decode(data: Data, state: State, genes: Array) -> None:
    """Make `state` the plan that `genes` spell. It may break rules; needs not named are absent."""
    _empty(data, state)
    last, tally = NONE, state.tally[0]
    for gene in genes:
        if gene == END:
            break
        if gene == WAITING:
            last = NONE
        elif gene >= data.needs:
            last = gene
            touch(state, state.stop[gene].route)
            tally.horizon = max(tally.horizon, state.route[state.stop[gene].route].unlocks)
        else:
            wait(data, state, gene)
            if last == NONE:
                continue
            if (
                data.need[last].partner == gene
                and state.route[state.stop[last].route].kind == TRANSPORT
            ):
                board(data, state, last)
            else:
                link(data, state, gene, last)
                last = gene
    refresh_touched(data, state)


@inner
def copy_genes(source: Array, target: Array) -> None:
    for at in range(len(source)):
        target[at] = source[at]
        if source[at] == END:
            break


@inline
def cost(data: Data, state: State) -> float:
    """An instance's plan as one number: casualties left, then deliveries left, then distance."""
    left = state.missing[0] * (data.needs + 1.0) + state.missing[1]
    return float(state.tally[0].distance + data.penalty * left)


@inline
def compare_missing(one: Array, other: Array) -> int:
    """Negative if `one` leaves less unserved, tier by tier; zero on a tie."""
    for tier in range(len(one)):
        if one[tier] != other[tier]:
            return -1 if one[tier] < other[tier] else 1
    return 0


@inline
def beats(state: State, best: Best) -> bool:
    order = compare_missing(state.missing, best.missing)
    return bool(
        order < 0 or (order == 0 and state.tally[0].distance < best.score[0].distance - EPSILON)
    )


@inner
def keep_if_best(data: Data, state: State, best: Best, step: int) -> bool:
    if not beats(state, best):
        return False
    for route in range(1, state.tally[0].horizon):
        if broken_rule(state, route) != FINE:
            return False
    encode(data, state, best.genes)
    for tier in range(len(state.missing)):
        best.missing[tier] = state.missing[tier]
    best.score[0].distance, best.score[0].step = state.tally[0].distance, step
    return True


@inner
def copy_touched(data: Data, state: State, source: State, target: State) -> None:
    """Copy the routes that `state` has touched: to its twin to accept, from its twin to undo."""
    for place in range(state.tally[0].touched):
        route = state.touched[place]
        state.route[route].touched = 0
        target.route[route] = source.route[route]
        need, end = wide(source.route[route].start), source.route[route].end
        while need != end:
            target.stop[need] = source.stop[need]
            if has_rider(data, source, need):
                target.stop[data.need[need].partner] = source.stop[data.need[need].partner]
            need = source.stop[need].next
        target.stop[end] = source.stop[end]
    for place in range(source.tally[0].waiting):
        need = target.waiting[place] = source.waiting[place]
        target.stop[need] = source.stop[need]
    for tier in range(len(source.missing)):
        target.missing[tier] = source.missing[tier]
    state.tally[0].touched = 0
    target.tally[0] = source.tally[0]
