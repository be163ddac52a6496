"""Chains of tail exchanges: each route takes over the tail of the next, and the last the first's.

With two routes this is 2-opt*. Where a chain meets a route twice, it moves the stretch in between.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.jit import inline, wide
from hvrp.kernels.layout import NONE, Data, State
from hvrp.kernels.records import new_table, record
from hvrp.kernels.routes import join, leg, touch
from hvrp.kernels.two_opt import tail_fits
from hvrp.model.problem import Array

# `head` has lost its tail to the head of the link `parent`, and the chain so far saves `gain`.
LINK = record(head="i4", parent="i4", gain="f8")
TARGETS = 30  # near needs that a head tries as its new tail


@by_reference
class Chains(NamedTuple):
    """Scratch for the search of one chain."""

    link: Array
    seen: Array  # by stop: whether it is the head of a link


def new_chains(data: Data, links: int) -> Chains:
    return Chains(new_table(links, LINK), np.zeros(len(data.need), np.bool_))


@inline
def _add(chains: Chains, at: int, head: int, parent: int, gain: float) -> None:
    link = chains.link[at]
    link.head, link.parent, link.gain = head, parent, gain
    chains.seen[head] = True


@inline
def _may_take(data: Data, state: State, head: int, tail: int) -> bool:
    here, there = state.stop[head], state.stop[tail]
    loops = here.route == there.route and there.earliest <= here.earliest
    return not loops and tail_fits(data, state, head, tail)


@inline
def find(data: Data, state: State, chains: Chains, need: int, allowed: float) -> int:
    """The last link of a chain that gives `need` a new tail and adds under `allowed`; or NONE.

    The search goes breadth first, and only on while the chain gains, as Lin and Kernighan's does.
    """
    stop, loose = state.stop, state.stop[need].next
    kind, count, at, found = state.route[stop[need].route].kind, 1, 0, NONE
    _add(chains, 0, need, NONE, stop[need].leg + allowed)
    while at < count and found == NONE:
        head, gain = chains.link[at].head, chains.link[at].gain
        for rank in range(min(TARGETS, data.near.shape[1]) if head < data.needs else 0):
            tail = data.near[head, rank]
            flight, other = leg(data, state, head, tail), stop[tail].previous
            if flight >= gain or count == len(chains.link) or found != NONE:
                break
            if (
                stop[head].leave + flight <= stop[tail].latest
                and state.route[stop[tail].route].kind == kind
                and not chains.seen[other]
                and _may_take(data, state, head, tail)
            ):
                left = gain - flight + stop[other].leg
                _add(chains, count, other, at, left)
                if leg(data, state, other, loose) < left and _may_take(data, state, other, loose):
                    found = count
                count += 1
        at += 1
    for at in range(count):
        chains.seen[chains.link[at].head] = False
    return found


@inline
def make(data: Data, state: State, chains: Chains, last: int) -> bool:
    """Hand the tails on; the routes are left to be refreshed. False if stops end up in a loop."""
    stop, tail = state.stop, state.stop[chains.link[0].head].next
    while last != NONE:
        head = chains.link[last].head
        touch(state, stop[head].route)
        taken, tail = tail, stop[head].next
        join(data, state, head, taken)
        last = chains.link[last].parent
    lost = 0
    for place in range(state.tally[0].touched):
        number = state.touched[place]
        route = state.route[number]
        at, size = wide(route.start), 0
        while stop[at].next < data.needs:
            at, size = stop[at].next, size + 1
            stop[at].route = number
        join(data, state, at, route.end)
        lost, route.size = lost + route.size - size, size
    return lost == 0
