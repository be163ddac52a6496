"""One label: how it takes another stop, and when another label makes it needless."""

from __future__ import annotations

from typing import Any

from hvrp.bcp.kernels.layout import (
    BACKWARD,
    BITS,
    EXACT,
    ROUGH,
    Network,
    Prices,
    Store,
)
from hvrp.kernels.jit import inline, inner, lowest_bit, wide
from hvrp.model.problem import Array

FIRST_ROOM = 8


@inline
def level_of(network: Network, seats: int) -> int:
    return (
        seats if network.seats < network.levels else seats * network.levels // (network.seats + 1)
    )


@inline
def shelf_of(network: Network, way: int, site: int) -> int:
    """The first of a site's shelves."""
    return (way * len(network.near) + site) * network.levels


@inline
def penalties(prices: Prices, word: int, cuts: int) -> float:
    total = 0.0
    while cuts:
        total += prices.penalty[word * BITS + lowest_bit(cuts)]
        cuts &= cuts - 1
    return total


@inline
def remembered(network: Network, label: Any, site: int) -> int:
    """What is left of a label's memory at the next site. It is odd if it holds that site."""
    memory, left, here = label.memory, 0, label.stop >> 1
    while memory:
        left |= network.bit[site, network.near[here, lowest_bit(memory)]]
        memory &= memory - 1
    return left


@inline
def extend(network: Network, prices: Prices, way: int, label: Any, stop: int, new: Any) -> bool:
    """Fill in `new`, but for its memory and its links. False if load or seats forbid the stop."""
    here, site, pickup = label.stop >> 1, stop >> 1, stop & 1
    load, seats = label.load + network.supplies[site], wide(label.seats)
    cost = label.cost + prices.leg[way, site, here]
    if pickup:
        seats += network.casualties[site]
        cost += prices.boarding[site]
        if way != BACKWARD:
            load = max(load, network.payload - network.pickup_limit)
        elif label.load > network.pickup_limit:
            return False
    if load > network.payload or seats > network.seats:
        return False
    if way == BACKWARD and load > network.pickup_limit:
        seats = 0  # nobody can have boarded before, so the seats matter no more
    for word in range(prices.words):
        odd = label.odd[word] & prices.kept[site, here, word]
        for need in range(1 + pickup):
            cost += penalties(prices, word, odd & prices.member[site, need, word])
            odd ^= prices.member[site, need, word]
        new.odd[word] = odd
    new.cost, new.load, new.seats, new.stop = cost, load, seats, stop
    new.time = max(label.time + network.takes[way, site, here], network.opens[way, site])
    return True


@inner
def is_dominated(network: Network, prices: Prices, store: Store, way: int, new: Any) -> bool:
    """Whether a shelved label can go on in every way that `new` can, and at no greater cost."""
    first, tally = shelf_of(network, way, new.stop >> 1), store.tally[0]
    cost, time, seats = new.cost + 1e-10, new.time, new.seats
    load = network.payload if tally.care == ROUGH else new.load
    foreign, words = (~new.memory, prices.words) if tally.care == EXACT else (0, 0)
    work = 40
    for level in range(level_of(network, seats), -1, -1):
        shelf = store.shelf[first + level]
        for at in range(shelf.start + shelf.size - 1, shelf.start - 1, -1):
            old, work = store.shelved[at], work + 3
            if old.cost > cost:
                break
            if (old.memory & foreign != 0) | (old.load > load) | (old.time > time):
                continue
            room, work = cost - old.cost, work + 4 * words
            for word in range(words):
                cuts = old.odd[word] & ~new.odd[word]
                while cuts and room >= 0:
                    room -= prices.penalty[word * BITS + lowest_bit(cuts)]
                    cuts &= cuts - 1
            if room >= 0 and old.seats <= seats:
                tally.work[way] += work
                return True
    tally.work[way] += work + 100
    return False


@inline
def load_class(network: Network, load: float) -> int:
    return int(load * ((network.loads - 1) / network.payload))


@inner
def _lower(network: Network, costs: Array, level: int, load: int, cost: float) -> None:
    for more_seats in range(level, network.levels):
        for more_load in range(load, network.loads):
            if costs[more_seats, more_load] <= cost:
                break
            costs[more_seats, more_load] = cost


@inner
def note_cost(network: Network, prices: Prices, store: Store, way: int, label: Any) -> None:
    """Enter a label in `lowest`, and in `safe` if it remembers no other site.

    Such a label dominates by cost alone, once it pays every penalty that it might.
    """
    care, cost, site = store.tally[0].care, label.cost, label.stop >> 1
    level, load = level_of(network, label.seats), load_class(network, label.load)
    _lower(network, store.lowest[way, site], level, load, cost)
    if care == ROUGH:
        _lower(network, store.safe[way, site], level, 0, cost)
    elif label.memory == 1:
        for word in range(prices.words):
            cost += penalties(prices, word, label.odd[word])
        level, load = level + (network.seats >= network.levels), load + (label.load > 0)
        _lower(network, store.safe[way, site], level, load, cost)


@inner
def shelve(network: Network, store: Store, way: int, number: int) -> bool:
    """Put a label in its place by cost. False if the memory is full."""
    label, tally = store.label[number], store.tally[0]
    shelf = store.shelf[shelf_of(network, way, label.stop >> 1) + level_of(network, label.seats)]
    if shelf.size == shelf.room:
        room = max(2 * shelf.room, FIRST_ROOM)
        if tally.shelved + room > len(store.shelved):
            return False
        for at in range(shelf.size):
            store.shelved[tally.shelved + at] = store.shelved[shelf.start + at]
        shelf.start, shelf.room = tally.shelved, room
        tally.shelved += room
    at = shelf.start + shelf.size
    while at > shelf.start and store.shelved[at - 1].cost < label.cost:
        store.shelved[at] = store.shelved[at - 1]
        at -= 1
    store.shelved[at] = store.label[number]
    shelf.size += 1
    return True
