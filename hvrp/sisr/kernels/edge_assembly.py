"""Giving some stops the successors that they have in another plan. For plans without casualties.

A stop takes its successor in the lender's plan, the stop that loses that one takes its own, and so
on: an AB-cycle of Nagata, Bräysy and Dullaert, Computers & Operations Research 37(4), 2010.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.cooling import allowance
from hvrp.kernels.insertion import Habits, mend_within, place, queue_waiting
from hvrp.kernels.jit import inline, kernel, wide
from hvrp.kernels.layout import EPSILON, NONE, NOWHERE, TRANSPORT, Data, State
from hvrp.kernels.random_choice import empty_route
from hvrp.kernels.records import new_table, record
from hvrp.kernels.rng import Rng, below, shuffle, uniform
from hvrp.kernels.routes import join, touch, wait, waits
from hvrp.kernels.undo import commit, undo
from hvrp.model.problem import Array

LINK = record(head="i8", tail="i8")  # a tail of NONE is the centre
MOST_LINKS, MOST_EJECTED = 60, 20
CUT_SHORT = 0.7  # the share of loans that are closed early, by a link that the lender lacks
USUAL_LINKS = 6  # a cycle is met at each of its links, so a longer one is mostly passed by


@by_reference
class Lenders(NamedTuple):
    """Whole plans to borrow from, and what a loan needs besides its state."""

    successor: Array  # [need, plan], or NONE
    predecessor: Array
    twin: State  # the accepted plan
    link: Array  # scratch: LINK
    long_leg: float  # see `Habits`


class Loan(NamedTuple):
    links: int
    added: float  # distance, if all rules were kept
    loose: int  # the need that now begins a route, or NONE
    freed: int  # the route whose first need now follows another, or NOWHERE


def new_links() -> Array:
    return new_table(MOST_LINKS + 1, LINK)


@inline
def _successor(data: Data, state: State, need: int) -> int:
    following = wide(state.stop[need].next)
    return following if following < data.needs else NONE


@inline
def _link(data: Data, state: State, lenders: Lenders, at: int, head: int, tail: int) -> float:
    """Note a link, and return the distance that it adds."""
    lenders.link[at].head, lenders.link[at].tail = head, tail
    here, site = state.stop[head], state.stop[tail].site if tail != NONE else 0
    return float(data.distance[here.site, site] - here.leg)


@inline
def _cycle(data: Data, state: State, lenders: Lenders, lender: int, first: int) -> Loan:
    """The lender's links, on from `first` until they close; or both ways to the centre."""
    links, added, head, freed = 0, 0.0, first, NOWHERE
    while head < data.needs and links < MOST_LINKS:
        tail = wide(lenders.successor[head, lender])
        links, added = links + 1, added + _link(data, state, lenders, links, head, tail)
        if tail == NONE:
            break
        head = wide(state.stop[tail].previous)
        if head == first:
            return Loan(links, added, NONE, NOWHERE)
        if head >= data.needs:
            added, freed = added - state.stop[head].leg, wide(state.stop[head].route)
    loose = _successor(data, state, first)
    while loose != NONE and lenders.predecessor[loose, lender] != NONE and links < MOST_LINKS:
        head = wide(lenders.predecessor[loose, lender])
        links, added = links + 1, added + _link(data, state, lenders, links, head, loose)
        loose = _successor(data, state, head)
    if loose != NONE:
        added += data.distance[0, state.stop[loose].site]
    return Loan(links if links < MOST_LINKS else 0, added, loose, freed)


@inline
def _shortcut(data: Data, state: State, lenders: Lenders, lender: int, first: int) -> Loan:
    """The part of that cycle which gains most, if its last stop takes over `first`'s successor."""
    loose, following = _successor(data, state, first), state.stop[state.stop[first].next]
    best, least, added, head = 0, np.inf, 0.0, first
    for links in range(1, MOST_LINKS):
        tail = wide(lenders.successor[head, lender])
        added += _link(data, state, lenders, links - 1, head, tail)
        head = wide(state.stop[tail].previous) if tail != NONE else first
        if head == first or head >= data.needs:
            break
        here = state.stop[head]
        closing = data.distance[here.site, following.site]
        if added + closing - here.leg < least and here.leave + closing <= following.latest:
            best, least = links, added + closing - here.leg
    if best:
        _link(data, state, lenders, best, state.stop[lenders.link[best - 1].tail].previous, loose)
    return Loan(best + 1 if best else 0, least, NONE, NOWHERE)


@inline
def _relink(data: Data, state: State, rng: Rng, links: Array, loan: Loan) -> None:
    """Stops that no route reaches afterwards, as they form a loop, are left waiting."""
    stop, freed, count = state.stop, loan.freed, 0
    if freed == NOWHERE and loan.loose != NONE:
        freed = empty_route(state, rng, TRANSPORT)
    if freed != NOWHERE:
        touch(state, freed)
    for link in links[: loan.links]:
        touch(state, stop[link.head].route)
    for route in state.touched[: state.tally[0].touched]:
        need = stop[state.route[route].start].next
        while need < data.needs:
            state.queue[count], stop[need].route = need, NOWHERE
            need, count = stop[need].next, count + 1
    for link in links[: loan.links]:
        stop[link.head].next = link.tail if link.tail != NONE else data.needs
    if freed != NOWHERE:
        stop[state.route[freed].start].next = loan.loose if loan.loose != NONE else data.needs
    for route in state.touched[: state.tally[0].touched]:
        last, size = state.route[route].start, 0
        while stop[last].next < data.needs:
            join(data, state, last, stop[last].next)
            last, size = stop[last].next, size + 1
            stop[last].route = route
        join(data, state, last, state.route[route].end)
        state.route[route].size = size
    for need in state.queue[:count]:
        if stop[need].route == NOWHERE:
            wait(data, state, need)


@inline
def _repaired(data: Data, state: State, rng: Rng, long_leg: float, ceiling: float) -> bool:
    if not mend_within(data, state, MOST_EJECTED):
        return False
    count = queue_waiting(state)
    shuffle(rng, state.queue, count)
    for need in state.queue[:count]:
        place(data, state, rng, Habits(0.0, long_leg, False, ceiling), need)
        if waits(state, need):
            return False
    return bool(state.tally[0].distance < ceiling)


@kernel
def borrow(data: Data, state: State, rng: Rng, lenders: Lenders, temperature: float) -> int:
    """Try as many loans as there are needs, and return how many were kept. None may be waiting."""
    commit(data, state, lenders.twin)
    accepted, kept = lenders.twin.tally[0], 0
    for _ in range(data.needs):
        lender, first = below(rng, lenders.successor.shape[1]), below(rng, data.needs)
        if lenders.successor[first, lender] == _successor(data, state, first):
            continue
        if uniform(rng) < CUT_SHORT:
            loan = _shortcut(data, state, lenders, lender, first)
        else:
            loan = _cycle(data, state, lenders, lender, first)
            if uniform(rng) * loan.links > USUAL_LINKS:
                continue
        allowed = allowance(rng, temperature) - EPSILON
        if not loan.links or loan.added > allowed:
            continue
        _relink(data, state, rng, lenders.link, loan)
        sound = _repaired(data, state, rng, lenders.long_leg, accepted.distance + allowed)
        if sound and abs(state.tally[0].distance - accepted.distance) > EPSILON:
            commit(data, state, lenders.twin)
            kept += 1
        else:
            undo(data, state, lenders.twin)
    return kept
