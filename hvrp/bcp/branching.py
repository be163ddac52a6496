"""How to split a node: on how often one kind enters a set of sites, or on who takes a group.

The strongest question is mostly whether any rescue helicopter flies to some region at all. Pairs
and single sites make the rule complete: where all their counts are whole, the shares are a plan.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from hvrp.bcp import routes as table
from hvrp.bcp.growth import clusters, grown_sets
from hvrp.bcp.master import Master, Solution
from hvrp.bcp.rows import Flow, only, set_of
from hvrp.model.problem import Array

SETS, FEW = 6, 2  # candidates of each sort
LARGEST_GROWN = 20
STRONG_BRANCHING = (
    (50, 5),
    (400, 1),
)  # simplex pivots for each side, and how many candidates go on
WHOLE = 1e-5

Sides = tuple[Flow, ...]


def _most_open(levels: Array, appeal: Array | float, most: int) -> list[int]:
    """The places of the counts that are farthest from whole. Equal ones are likely the same."""
    doubt = np.abs(levels - levels.round())
    order = np.argsort(-(doubt * (1 - doubt) * appeal).round(7), kind="stable")
    order = order[doubt[order] > WHOLE]
    firsts = np.unique(levels[order].round(5), return_index=True)[1]
    return list(order[np.sort(firsts)[:most]])


def _entries(sets: Array, legs: Array, distance: Array) -> tuple[Array, Array]:
    """How often each set is entered, and its appeal: the mean length of the legs in and out."""
    origin, target = np.nonzero(legs)
    shares, crossing = legs[origin, target], sets[:, origin] != sets[:, target]
    levels = np.einsum("kl,l->k", crossing, shares) / 2
    flown = np.einsum("kl,l->k", crossing, shares * distance[origin, target])
    return levels, flown / np.maximum(levels, WHOLE) * (1 + (levels < 1))


def _candidates(flown: Array, boarded: Array, distance: Array) -> Iterator[tuple[Flow, float]]:
    size, regions = len(distance), clusters(distance)
    one, other = np.add(np.triu_indices(size - 1), 1)
    for kind, legs in enumerate(flown):
        if not legs.any():
            continue
        yield Flow(set_of(size, slice(1, None)), only(kind)), legs[0].sum()
        grown = grown_sets(flown, only(kind)).inside
        many = SETS // 2 if flown[kind + 1 :].any() else SETS
        for sets in (regions, grown[grown.sum(axis=1) <= LARGEST_GROWN]):
            levels, appeal = _entries(sets, legs, distance)
            for at in _most_open(levels, appeal, many):
                yield Flow(sets[at].copy(), only(kind)), levels[at]
        visits, between = legs.sum(axis=0), (legs + legs.T)[one, other]
        pairs = visits[one] + (one != other) * visits[other] - between
        pairs *= (one == other) | (between > WHOLE)
        for at in _most_open(pairs, 1 + np.sqrt(distance[one, other]), many // 2):
            yield Flow(set_of(size, [one[at], other[at]]), only(kind)), pairs[at]
        for site in _most_open(boarded[kind], 1.0, FEW):
            boarding = np.outer(only(kind), set_of(size, site))
            yield Flow(set_of(size, []), boarding=boarding), boarded[kind, site]


def branches(master: Master, solution: Solution, gap: float, look: Callable[[], None]) -> Sides:
    """The two rows under which the master rises most. None if no count is fractional."""

    def rise(pivots: int, sides: Sides) -> float:
        look()
        rises = [master.value_with(side, pivots) - solution.value for side in sides]
        return float(np.clip(rises, 1e-4, max(gap, 1e-4)).prod())

    flown, boarded = table.flows(solution.routes, solution.shares, len(master.distance))
    distinct = {round(level, 5): row for row, level in _candidates(flown, boarded, master.distance)}
    field: list[Sides] = [
        (replace(row, upper=math.floor(level)), replace(row, lower=math.ceil(level)))
        for level, row in distinct.items()
        if level % 1
    ]
    for pivots, going_on in STRONG_BRANCHING:
        field = sorted(field, key=partial(rise, pivots), reverse=True)[:going_on]
    return field[0] if field else ()
