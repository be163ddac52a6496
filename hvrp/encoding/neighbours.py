"""What lies near what: neighbour lists, and an order of the sites."""

from __future__ import annotations

import numpy as np

from hvrp.model.problem import Array

_BLOCK = 40_000  # pairs at a time: small enough for the processor's cache
_HANDFUL = 8  # sites, whose distances from another fill one line of that cache


def least(values: Array, count: int) -> Array:
    """The columns of each row's `count` least values, least first. Of equals, the first wins.

    `np.argpartition` would choose among equals in a way that depends on the processor.
    """
    limit = np.partition(values, count - 1)[:, [count - 1]]
    taken = values <= limit
    extra = np.count_nonzero(taken, axis=1) - count
    tied = np.flatnonzero(extra)
    equal = values[tied] == limit[tied]
    from_the_end = np.cumsum(equal[:, ::-1], axis=1, dtype=np.int32)[:, ::-1]
    taken[tied] ^= equal & (from_the_end <= extra[tied, None])
    chosen = (np.flatnonzero(taken) % values.shape[1]).reshape(-1, count)
    order = np.argsort(np.take_along_axis(values, chosen, 1), kind="stable")
    return np.take_along_axis(chosen, order, 1)


def neighbours(
    distance: Array,
    inbound: Array,
    need: Array,
    count: int,
    in_a_row: bool,
    waiting: float = 0.0,
) -> Array:
    """For each need, the `count` nearest other needs, nearest first.

    With `in_a_row`, nearest as neighbours on a route: needs that no route could serve in a row come
    last, and a wait between two counts as the share `waiting` of the same time in flight.
    """
    size = len(need)
    count = max(0, min(count, size - 1))
    nearest = np.zeros((size, count), np.uint32)
    site, kinds, opens, closes, service = (
        np.ascontiguousarray(need[field])
        for field in ("site", "kinds", "opens", "closes", "service")
    )
    never = 1e15
    rows = max(1, _BLOCK // max(size, 1))
    for first in range(0, size if count else 0, rows):
        block = np.arange(first, min(first + rows, size))[:, None]
        out, back = (legs[site[block[:, 0]]].take(site, 1) for legs in (distance, inbound))
        if in_a_row:
            apart = site[block] != site
            for leg, origin, target in ((out, block, slice(None)), (back, slice(None), block)):
                flight = (leg + service[origin]) * apart
                if waiting:
                    leg += waiting * np.maximum(opens[target] - closes[origin] - flight, 0)
                leg[(opens[origin] + flight > closes[target]) | (kinds[block] & kinds == 0)] += (
                    never
                )
        gap = np.minimum(out, back)
        gap[np.arange(len(block)), block[:, 0]] = np.inf
        nearest[block[:, 0]] = least(gap, count)
    return nearest


def by_place(distance: Array, sites: Array) -> Array:
    """`sites` in an order that keeps near ones together: halved again and again, lengthwise."""
    if len(sites) <= _HANDFUL:
        return sites
    one = sites[np.argmax(distance[sites[0], sites])]
    other = sites[np.argmax(distance[one, sites])]
    order = np.argsort(distance[one, sites] - distance[other, sites], kind="stable")
    return np.concatenate([by_place(distance, half) for half in np.array_split(sites[order], 2)])
