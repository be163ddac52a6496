"""The shortest way to serve a few dozen needs, each once, with routes of the pool.

The needs are bits of one word. A dynamic program always serves the lowest bit that is left. It
keeps one partial plan per slot of a small hash table, and so may overlook the shortest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.jit import inline, kernel, wide
from hvrp.kernels.layout import EPSILON, NONE
from hvrp.kernels.records import new_table, record
from hvrp.model.problem import Array
from hvrp.sisr.kernels.pool import Pool, mark

BITS = 62
SLOTS = 509  # a prime
MOST_LISTED = 30_000

# An `excess` is a length, less the shares of the needs that it serves.
LISTED = record(served="i8", excess="f8", entry="i4", lowest="i4")
PARTIAL = record(served="i8", excess="f8", last="i8")


@by_reference
class Covering(NamedTuple):
    bit: Array  # by need: its bit, or NONE if it is not to be served
    share: Array  # by need: its part of the length to beat
    listed: Array  # the pool's routes that serve no other need
    partial: Array  # by the lowest bit that is left, and then by slot


def new_covering(needs: int) -> Covering:
    tables = new_table(MOST_LISTED, LISTED), new_table((BITS + 1) * SLOTS, PARTIAL)
    return Covering(np.full(needs, NONE), np.zeros(needs), *tables)


@kernel
def list_routes(pool: Pool, covering: Covering) -> int:
    """Fill `listed`, and return the count."""
    count = wanted = 0
    for need in range(len(covering.bit)):
        wanted |= mark(need) if covering.bit[need] != NONE else 0
    for number in range(len(pool.entry)):
        entry = pool.entry[number]
        if (entry.marks & ~wanted != 0) | (entry.size == 0):
            continue
        served, excess, lowest = 0, entry.length, BITS
        for at in range(entry.at, entry.at + entry.size):
            need = pool.needs[at]
            bit = int(covering.bit[need])
            lowest = min(lowest, bit)
            if bit == NONE:
                break
            served, excess = served | 1 << bit, excess - covering.share[need]
        if NONE < lowest < BITS and count < MOST_LISTED:
            route, count = covering.listed[count], count + 1
            route.served, route.excess, route.entry, route.lowest = served, excess, number, lowest
    return count


@inline
def _place(served: int, lowest: int) -> int:
    """... in `partial`. The bits below `lowest` are known to be served."""
    while served >> lowest & 1:
        lowest += 1
    return lowest * SLOTS + served % SLOTS


@kernel
def cover(covering: Covering, starts: Array) -> None:
    """Fill `partial`. `listed` is sorted by `lowest`, and `starts` says where each value begins."""
    for plan in covering.partial:
        plan.excess = np.inf
    covering.partial[0].served, covering.partial[0].excess = 0, 0.0
    for place in range((len(starts) - 1) * SLOTS):
        lowest, plan = place // SLOTS, covering.partial[place]
        served, excess = plan.served, plan.excess
        for at in range(starts[lowest], starts[lowest + 1] if excess < np.inf else 0):
            route = covering.listed[at]
            if not route.served & served:
                longer = covering.partial[_place(served | route.served, lowest)]
                if excess + route.excess < longer.excess:
                    longer.served, longer.last = served | route.served, wide(at)
                    longer.excess = excess + route.excess


def chosen(covering: Covering, bits: int) -> list[int]:
    """After `cover`: the pool's entries that serve all the bits, if they beat the shares."""
    entries, plan = [], covering.partial[_place(2**bits - 1, 0)]
    if plan.excess < -EPSILON * bits:
        while plan.served:
            route = covering.listed[plan.last]
            entries.append(route.entry)
            plan = covering.partial[_place(plan.served ^ route.served, 0)]
    return entries
