"""The labelling: step by step through the day, from both of its ends.

In each step, each site collects the labels that would reach it then, and keeps those that no other
dominates. The way that has had less work goes next, until the two meet.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from hvrp.bcp.kernels.joining import might_end
from hvrp.bcp.kernels.labels import (
    extend,
    is_dominated,
    level_of,
    load_class,
    note_cost,
    remembered,
    shelve,
)
from hvrp.bcp.kernels.layout import (
    BACKWARD,
    BUSY,
    DONE,
    FORWARD,
    FULL,
    NONE,
    STEP,
    Network,
    Prices,
    Store,
)
from hvrp.kernels.jit import inline, inner, kernel, wide

WORK_PER_CALL = 2**24  # work is counted in about nanoseconds


@inline
def _hopeful_stops(
    network: Network, prices: Prices, store: Store, way: int, label: Any, site: int
) -> int:
    """A quick look that rules out most: bit 0 for a call without a pickup, bit 1 with one."""
    cost = label.cost + prices.leg[way, site, label.stop >> 1]
    load, seats = label.load + network.supplies[site], label.seats + network.casualties[site]
    if load > network.payload:
        return 0
    if store.tally[0].hope < np.inf:
        spare = (network.steps << STEP) - 1 - label.time - network.takes[way, site, label.stop >> 1]
        level = level_of(network, network.seats - label.seats)
        room = load_class(network, network.payload - label.load)
        rest = store.outlook[1 - way, site, max(spare >> STEP, 0), level, room]
        if cost + rest > store.tally[0].hope:
            return 0
    weight, stops = load_class(network, load), 0
    if network.calls[2 * site]:
        stops += cost < store.safe[way, site, level_of(network, label.seats), weight]
    if network.calls[2 * site + 1] and seats <= network.seats:
        cost += prices.boarding[site]
        stops += 2 * (cost < store.safe[way, site, level_of(network, seats), weight])
    return stops


@inner
def _collect(network: Network, prices: Prices, store: Store, site: int, below: float) -> int:
    """Gather the site's candidates of this step. Returns their number, or NONE for too many."""
    tally, count, looks = store.tally[0], 0, 0
    way, seen = tally.way, store.seen[site]
    step, opens = tally.step[way], network.opens[way, site]
    if opens >> STEP > step:
        return 0
    for here in range(len(network.near)):
        until = network.until[way, site, here]
        if until == NONE:
            continue
        takes = network.takes[way, site, here]
        source = step - (takes >> STEP)
        first = 0 if opens >> STEP == step else max(source - 1, 0)
        soonest, latest = (step << STEP) - takes, min((step + 1 << STEP) - 1 - takes, until)
        if opens >> STEP == step:
            soonest = 0
        for earlier in range(first, min(source, until >> STEP) + 1):
            following = wide(store.last[way, here, earlier])
            while following >= seen:
                number, label = following, store.label[following]
                following, looks = wide(label.before), looks + 1
                stops = _hopeful_stops(network, prices, store, way, label, site)
                if (stops == 0) | (label.time < soonest) | (label.time > latest):
                    continue
                if step >= tally.meeting[way] and not might_end(
                    network, prices, store, way, label, site, below
                ):
                    continue
                memory = remembered(network, label, site)
                for pickup in range(0 if memory & 1 else 2):
                    new, stop = store.candidate[count], 2 * site + pickup
                    if stops >> pickup & 1 and extend(network, prices, way, label, stop, new):
                        new.memory, new.parent = memory | 1, number
                        count += not is_dominated(network, prices, store, way, new)
                        if count == len(store.candidate):
                            return NONE
    tally.work[way] += 20 + 8 * looks
    return count


@inner
def _sink(store: Store, at: int, size: int) -> None:
    heap, moved = store.heap, store.heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size:
            child += store.candidate[heap[child + 1]].cost < store.candidate[heap[child]].cost
        if store.candidate[moved].cost <= store.candidate[heap[child]].cost:
            break
        heap[at], at = heap[child], child
    heap[at] = moved


@inner
def _admit(network: Network, prices: Prices, store: Store, site: int, count: int) -> bool:
    """Keep candidates, the cheapest first, so that none is kept before one that dominates it."""
    tally = store.tally[0]
    way, step = tally.way, tally.step[tally.way]
    for at in range(count):
        store.heap[at] = at
    for at in range(count // 2 - 1, -1, -1):
        _sink(store, at, count)
    for left in range(count - 1, -1, -1):
        best, store.heap[0] = store.heap[0], store.heap[left]
        _sink(store, 0, left)
        if is_dominated(network, prices, store, way, store.candidate[best]):
            continue
        if tally.labels == len(store.label):
            return False
        store.candidate[best].before = store.last[way, site, step]
        store.label[tally.labels], store.last[way, site, step] = store.candidate[best], tally.labels
        tally.labels += 1
        if not shelve(network, store, way, tally.labels - 1):
            return False
    return True


@inner
def _close_step(network: Network, prices: Prices, store: Store) -> None:
    tally = store.tally[0]
    way, step = tally.way, tally.step[tally.way]
    for site in range(len(network.near)):
        store.seen[site], number = 0, wide(store.last[way, site, step])
        while number != NONE:
            note_cost(network, prices, store, way, store.label[number])
            number = wide(store.label[number].before)
        for level in range(network.levels):
            for load in range(network.loads):
                store.least[way, site, step, level, load] = store.lowest[way, site, level, load]
    tally.step[way] += 1
    tally.work[way] += len(network.near) * network.levels * network.loads // 2


@kernel
def sweep(network: Network, prices: Prices, store: Store, quick: bool, below: float) -> int:
    """Label on for a while. Returns BUSY, FULL, or DONE when the two ways have met.

    Called again after that, it runs both ways through the rest of the day, with only those labels
    that can end in a route under `below`. `quick` says that some leg takes less than a step.
    """
    tally = store.tally[0]
    enough = tally.work[FORWARD] + tally.work[BACKWARD] + WORK_PER_CALL
    if tally.shelved == 0:
        shelve(network, store, FORWARD, FORWARD)
        shelve(network, store, BACKWARD, BACKWARD)
    while tally.work[FORWARD] + tally.work[BACKWARD] < enough:
        met = tally.meeting[FORWARD] < network.steps
        if tally.site == 0:
            if met:
                tally.way = FORWARD if tally.step[FORWARD] < network.steps else BACKWARD
            else:
                tally.way = FORWARD if tally.work[FORWARD] <= tally.work[BACKWARD] else BACKWARD
            if tally.step[tally.way] == network.steps:
                return DONE
            tally.site, tally.opened = 1, tally.labels
        count = _collect(network, prices, store, tally.site, below)
        store.seen[tally.site] = tally.labels
        if count == NONE or not _admit(network, prices, store, tally.site, count):
            return FULL
        tally.site += 1
        if tally.site < len(network.near):
            continue
        if quick and tally.labels > tally.opened:  # new labels may go on within this step
            tally.site, tally.opened = 1, tally.labels
            continue
        _close_step(network, prices, store)
        tally.site = 0
        if not met and tally.step[FORWARD] + tally.step[BACKWARD] == network.steps:
            for way in range(2):
                tally.meeting[way] = tally.step[way]
            return DONE
    return BUSY
