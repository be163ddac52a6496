"""Every route that could be in a better plan, found breadth first.

These routes call at no site twice. A beginning is dropped only for one that makes the same stops,
ends at the same site, and is shorter and no worse in anything else: then no best plan has it.
"""

from __future__ import annotations

from typing import NamedTuple

from hvrp.bcp.kernels.joining import can_end
from hvrp.bcp.kernels.labels import extend, remembered
from hvrp.bcp.kernels.layout import BUSY, DONE, FORWARD, FULL, Network, Prices, Store
from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.jit import inner, kernel, wide
from hvrp.kernels.records import record
from hvrp.model.problem import Array

TRAIL = record(length="f8", key="i8", size="i4", dropped="i4")
TIE = 1e-7


@by_reference
class Census(NamedTuple):
    """Labels in the order of their making. One at the centre is a whole route."""

    label: Array
    trail: Array  # more about each label
    slot: Array  # a hash table of chains, linked by `before`
    key: Array  # [stop]: a random number
    made: Array  # [stop]: whether the label at hand has made it
    distance: Array
    tally: Array  # the number of labels that are done with, and of all


@inner
def _mark(census: Census, number: int, made: bool) -> None:
    while number:
        census.made[census.label[number].stop] = made
        number = wide(census.label[number].parent)


@inner
def _is_needed(census: Census, number: int) -> bool:
    """Compare the newest label with its like, and drop those that it beats."""
    new, mine = census.label[number], census.trail[number]
    slot = (mine.key ^ census.key[new.stop] >> 7) % len(census.slot)
    other = wide(census.slot[slot])
    while other:
        old, theirs = census.label[other], census.trail[other]
        alike = theirs.key == mine.key and theirs.size == mine.size and old.stop == new.stop
        link = wide(old.parent)
        while alike and link:
            alike, link = census.made[census.label[link].stop], wide(census.label[link].parent)
        if alike:
            if theirs.length < mine.length - TIE and old.time <= new.time and old.load <= new.load:
                return False
            if mine.length < theirs.length - TIE and new.time <= old.time and new.load <= old.load:
                theirs.dropped = 1
        other = wide(old.before)
    new.before, census.slot[slot] = census.slot[slot], number
    return True


@kernel
def enumerate_routes(
    network: Network, prices: Prices, store: Store, census: Census, below: float
) -> int:
    """Go on for a while. The store must hold the backward labels of the whole day."""
    for _ in range(4096):
        number = census.tally[0]
        if number == census.tally[1]:
            return DONE
        census.tally[0] += 1
        label, trail = census.label[number], census.trail[number]
        here = label.stop >> 1
        if trail.dropped or (number and not here):
            continue
        _mark(census, number, True)
        for site in range(len(network.near)):
            if label.time > network.until[FORWARD, site, here]:
                continue
            if census.made[2 * site] or census.made[2 * site + 1]:
                continue
            if not can_end(network, prices, store, FORWARD, label, site, below):
                continue
            for stop in range(2 * site, 2 * site + 2):
                if census.tally[1] == len(census.label):
                    return FULL
                new, more = census.label[census.tally[1]], census.trail[census.tally[1]]
                if network.calls[stop] and extend(network, prices, FORWARD, label, stop, new):
                    new.memory, new.parent = remembered(network, label, site) | 1, number
                    if not site:
                        new.time, new.load = 0, 0.0
                    more.length = trail.length + census.distance[here, site]
                    more.key, more.size = trail.key ^ census.key[stop], trail.size + 1
                    more.dropped = 0
                    census.tally[1] += _is_needed(census, census.tally[1])
        _mark(census, number, False)
    return BUSY


@kernel
def spell_census(census: Census, numbers: Array, routes: Array) -> None:
    for row in range(len(numbers)):
        number = numbers[row]
        for place in range(census.trail[number].size, 0, -1):
            routes[row, place] = census.label[number].stop
            number = wide(census.label[number].parent)
