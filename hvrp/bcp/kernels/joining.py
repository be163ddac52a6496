"""Whole routes from a forward and a backward label, and the legs that no cheap route flies."""

from __future__ import annotations

from typing import Any

from hvrp.bcp.kernels.labels import level_of, load_class, penalties, remembered, shelf_of
from hvrp.bcp.kernels.layout import BACKWARD, FORWARD, NONE, STEP, Network, Prices, Store
from hvrp.kernels.jit import inline, inner, kernel, wide
from hvrp.model.problem import Array

PATIENCE = 128


@inner
def completion(
    network: Network,
    prices: Prices,
    store: Store,
    way: int,
    label: Any,
    site: int,
    below: float,
    patience: int,
) -> tuple[float, int]:
    """A route under `below` that flies from the label to a label of the other way at `site`.

    Returns its cost and that label's place on the shelves, or NONE. Given `patience`, any such
    route will do, and after that many looks it is taken for granted that there is one.
    """
    here, other, found = label.stop >> 1, 1 - way, NONE
    spare = (network.steps << STEP) - 1 - label.time - network.takes[way, site, here]
    step = min(spare >> STEP, store.tally[0].step[other] - 1)
    base, seats = label.cost + prices.leg[way, site, here], network.seats - label.seats
    load = network.payload - label.load
    top, room = level_of(network, seats), load_class(network, load)
    store.tally[0].work[way] += 10
    if step < 0 or base + store.least[other, site, step, top, room] >= below:
        return below, found
    memory, first = remembered(network, label, site), shelf_of(network, other, site)
    if memory & 1:
        return below, found
    for level in range(top, -1, -1):
        if base + store.least[other, site, step, level, room] >= below:
            break
        shelf = store.shelf[first + level]
        for at in range(shelf.start + shelf.size - 1, shelf.start - 1, -1):
            end = store.shelved[at]
            cost = base + end.cost
            store.tally[0].work[way] += 5
            if cost >= below:
                break
            patience -= 1
            if patience == 0:
                return below, at
            if (end.time > spare) | (end.load > load) | (end.memory & memory != 0):
                continue
            for word in range(prices.words):
                both = label.odd[word] & end.odd[word] & prices.kept[site, here, word]
                cost += penalties(prices, word, both)
            if cost < below and end.seats <= seats:
                below, found = cost, at
                if patience > 0:
                    return below, found
    return below, found


@inline
def can_end(
    network: Network, prices: Prices, store: Store, way: int, label: Any, site: int, below: float
) -> bool:
    return completion(network, prices, store, way, label, site, below, 2**62)[1] != NONE


@inline
def might_end(
    network: Network, prices: Prices, store: Store, way: int, label: Any, site: int, below: float
) -> bool:
    """Quicker, and true wherever `can_end` is."""
    return completion(network, prices, store, way, label, site, below, PATIENCE)[1] != NONE


@kernel
def join(network: Network, prices: Prices, store: Store, here: int, joints: Array) -> int:
    """Improve `joints` with the routes that pass the meeting time on a leg from `here`.

    Goes on with the next sites while the work is light, and returns the first that is left.
    """
    tally, sites = store.tally[0], len(network.near)
    meeting, enough = tally.meeting[FORWARD], tally.work[FORWARD] + 2**24
    per_site = len(joints) // sites
    while here < sites and tally.work[FORWARD] < enough:
        for site in range(sites):
            until, takes = network.until[FORWARD, site, here], network.takes[FORWARD, site, here]
            waits = site == 0 or network.opens[FORWARD, site] >> STEP >= meeting
            first = 0 if waits else max(meeting - (takes >> STEP) - 1, 0)
            for step in range(first, min(meeting, (until >> STEP) + 1)):
                number = wide(store.last[FORWARD, here, step])
                while number != NONE:
                    label = store.label[number]
                    if label.time <= until and (waits or label.time + takes >> STEP >= meeting):
                        joint = joints[here * per_site + (site + number) % per_site]
                        cost, at = completion(
                            network, prices, store, FORWARD, label, site, joint.cost, 0
                        )
                        if at != NONE:
                            end = store.shelved[at]
                            joint.cost, joint.head = cost, number
                            joint.stop, joint.tail = end.stop, end.parent
                    number = wide(label.before)
        here += 1
    return here


@kernel
def spell(store: Store, joints: Array, routes: Array) -> None:
    """Write each joint's stops into its row, from the second place on, if they fit."""
    for row in range(len(joints)):
        joint, size = joints[row], 0
        number = wide(joint.head)
        while number > BACKWARD:
            size, number = size + 1, wide(store.label[number].parent)
        at, number = size, wide(joint.tail)
        while number != NONE:
            size, number = size + 1, wide(store.label[number].parent)
        if size + 2 > routes.shape[1]:
            continue
        routes[row, at + 1], number = joint.stop, wide(joint.tail)
        for place in range(at + 2, size + 1):
            routes[row, place], number = store.label[number].stop, wide(store.label[number].parent)
        number = wide(joint.head)
        for place in range(at, 0, -1):
            routes[row, place], number = store.label[number].stop, wide(store.label[number].parent)


@kernel
def mark_legs_below(
    network: Network, prices: Prices, store: Store, here: int, below: float, until: Array
) -> None:
    """Write to `until` how long each leg at `here` is of use to a route that costs under `below`.

    The labels must have run through the whole day, both ways. The earliest label that can end
    over a leg sets the leg's limit for the other way.
    """
    day = (network.steps << STEP) - 1
    for way in range(2):
        for site in range(len(network.near)):
            latest, earliest = network.until[way, site, here], day + 1
            for step in range((latest >> STEP) + 1):
                number = wide(store.last[way, here, step])
                while number != NONE:
                    label = store.label[number]
                    if label.time <= min(latest, earliest - 1) and can_end(
                        network, prices, store, way, label, site, below
                    ):
                        earliest = label.time
                    number = wide(label.before)
                if earliest <= day:
                    break
            limit = max(day - earliest - network.takes[way, site, here], NONE)
            until[1 - way, here, site] = min(until[1 - way, here, site], limit)
