"""From an instance to the legs and stops that the labelling may use."""

from __future__ import annotations

import numpy as np

from hvrp.bcp.kernels.layout import FORWARD, NONE, STEP, Network
from hvrp.bcp.routes import TRANSPORT, legs
from hvrp.encoding.encoding import Encoding
from hvrp.model.problem import KINDS, TOLERANCE, Array

FEWEST_STEPS, MOST_STEPS = 32, 128
MOST_LEVELS = 24
MOST_LOADS, LOADS_BY_SITES = 16, 3200  # fewer classes for many sites, or their tables grow large
MOST_NEAR = 32
MARGIN = 1e-9  # every limit is this much wider than the checker's, so that no route is missed


def _calls(encoding: Encoding, kind: int) -> Array:
    """[site, pickup]: the stops that a best plan may need."""
    instance, distance = encoding.problem, encoding.data.distance
    aircraft, calls = instance.fleet[kind], np.zeros((instance.sites + 1, 2), bool)
    if not aircraft.count:
        return calls
    for site, need, _ in encoding.pieces:
        if aircraft in encoding.reasons.able(site, need):
            calls[site, int(need == "casualties")] = True
    if instance.matrix is not None or instance.rounding != "exact":
        # Where a detour is shorter than the direct leg, it pays to land for nothing.
        for site in (np.flatnonzero(~calls[1:, 0]) + 1).tolist():
            if not (kind == TRANSPORT and instance.needs_delivery(site)):
                calls[site, 0] = (distance[:, [site]] + distance[site] < distance - MARGIN).any()
    calls[0, 0] = True
    return calls


def _clock(encoding: Encoding, kind: int, longest: float) -> tuple[Array, Array, Array]:
    """When sites open and close, from the start of the day, and what each leg takes.

    If no window can bind, the load stands in for the time, so that labels still meet halfway.
    """
    instance, distance = encoding.problem, encoding.data.distance
    opens, closes = instance.windows.T - instance.windows[0, 0]
    opens, service = np.maximum(opens, 0), np.append(0, instance.service[1:])
    day = opens.max() + service.sum() + min(longest, distance.max(axis=1).sum())
    if opens.any() or closes.min() < day:
        closes = np.minimum(closes, min(closes[0], day)) + TOLERANCE + MARGIN
        return opens, closes, distance + service[:, None]
    aircraft = instance.fleet[kind]
    amounts, most = (
        (instance.supplies, aircraft.payload)
        if kind == TRANSPORT
        else (instance.casualties * ~_calls(encoding, kind)[:, 0], aircraft.seats)
    )
    most = min(most, amounts.sum())
    toll = max(most, 1) / len(opens) / 2  # for each leg, so that a route cannot circle for ever
    day = (most + TOLERANCE + toll * len(opens)) * (1 + MARGIN)
    return opens, np.full(len(opens), day), (amounts[:, None] + amounts) / 2 + toll


def network_of(encoding: Encoding, kind: int, longest: float, near: int) -> Network:
    """It holds every route of this kind that is shorter than `longest`, or one that is as good."""
    instance, distance = encoding.problem, encoding.data.distance
    aircraft, calls = instance.fleet[kind], _calls(encoding, kind)
    opens, closes, takes = _clock(encoding, kind, longest)
    supplies, called = instance.supplies * (kind == TRANSPORT), calls[:, 0] | calls[:, 1]
    usable = called[:, None] & called & (distance <= longest) & ~np.eye(len(calls), dtype=bool)
    usable &= opens[:, None] + takes <= closes
    usable &= supplies[:, None] + supplies <= aircraft.payload + TOLERANCE + MARGIN
    quickest = takes[1:, 1:][usable[1:, 1:]].min(initial=closes[0])
    steps = int(min(max(closes[0] / max(quickest, 1e-12) + 1, FEWEST_STEPS), MOST_STEPS))
    day = (steps << STEP) - 1

    def ticks(times: Array, shift: int) -> Array:
        return np.clip(np.floor(times / closes[0] * day) + shift, 0, day).astype(np.int64)

    opens, closes, takes = ticks(opens, -1), ticks(closes, 2), ticks(takes, -1)
    opens, closes = np.stack([opens, day - closes]), np.stack([closes, day - opens])
    takes, usable = np.stack([takes.T, takes]), np.stack([usable.T, usable])
    until = np.minimum(closes[:, None, :], closes[:, :, None] - takes)
    seats = int(min(aircraft.seats, instance.casualties.sum()))
    limit = instance.pickup_below * aircraft.payload - TOLERANCE if kind == TRANSPORT else 0.0
    network = Network(
        opens,
        np.ascontiguousarray(takes),
        np.ascontiguousarray(np.where(usable, np.maximum(until, NONE), NONE)),
        calls.ravel(),
        np.array(supplies, float),
        np.array(instance.casualties, np.int64),
        *_memories([[site] for site in range(len(calls))]),
        float(aircraft.payload + TOLERANCE + MARGIN),
        float(limit + MARGIN),
        seats,
        min(seats + 1, MOST_LEVELS),
        min(MOST_LOADS, LOADS_BY_SITES // len(calls)) if supplies.any() else 1,
        steps,
    )
    return _with_nearest(network, distance, near)


def _memories(near: list[list[int]]) -> tuple[Array, Array]:
    table, bit = np.zeros((len(near), MOST_NEAR), np.int64), np.zeros((len(near),) * 2, np.int64)
    for site, others in enumerate(near[1:], 1):
        table[site, : len(others)] = others
        bit[site, others] = 1 << np.arange(len(others))
    return table, bit


def _with_nearest(network: Network, distance: Array, count: int) -> Network:
    """Each site remembers the nearest of those that a route could call at before and after it."""
    flyable = network.until[FORWARD] != NONE
    there_and_back = np.where(flyable & flyable.T, distance + distance.T, np.inf)
    there_and_back[:, 0] = np.inf
    # Between some it could circle for ever, since that takes no time.
    timeless = (network.takes.sum(axis=0) == 0) & (there_and_back < np.inf)
    counts = np.clip(timeless.sum(axis=1), count, MOST_NEAR - 1)
    nearest = np.argsort(there_and_back * ~timeless, axis=1, kind="stable")
    counts = np.minimum(counts, (there_and_back < np.inf).sum(axis=1))
    near, bit = _memories([[site, *row[: counts[site]]] for site, row in enumerate(nearest)])
    return network._replace(near=near, bit=bit)


def without_cycles(network: Network, routes: Array) -> Network | None:
    """With memories that forbid the shortest cycle of each route, if they can grow to do so."""
    near, grown = [row[row > 0].tolist() for row in network.near], False
    for route in routes[:, 1:] >> 1:
        sites, last, cycles = route[route > 0].tolist(), dict[int, int](), []
        for place, site in enumerate(sites):
            if site in last:
                cycles.append(sites[last[site] : place])
            last[site] = place
        for site, *between in sorted(cycles, key=len)[:1]:
            forgetful = [other for other in between if site not in near[other]]
            if all(len(near[other]) < MOST_NEAR for other in forgetful):
                for other in forgetful:
                    near[other].append(site)
                    grown = True
    if not grown:
        return None
    table, bit = _memories(near)
    return network._replace(near=table, bit=bit)


def allows(network: Network, routes: Array) -> Array:
    """Which routes fly only the network's legs, and circle only where it forgets."""
    origin, target = legs(routes)
    allowed = ((network.until[FORWARD, target, origin] != NONE) | (origin == target)).all(axis=1)
    held = np.zeros(target.shape, bool)  # the earlier stops that are still remembered
    for place in range(1, target.shape[1]):
        here, before = target[:, [place]], target[:, :place]
        held[:, place - 1] = True
        held[:, :place] &= network.bit[here, before] != 0
        allowed &= ~(held[:, :place] & (before == here)).any(axis=1)
    return np.asarray(allowed)


def weightless(network: Network) -> Network:
    """A relaxation: supplies weigh nothing."""
    return network._replace(supplies=0 * network.supplies, pickup_limit=network.payload, loads=1)


def carries(network: Network, routes: Array) -> Array:
    """Which routes keep to the payload and to the half-load rule."""
    unloaded = network.supplies[routes[:, 1:] >> 1].cumsum(axis=1)
    too_full = (unloaded[:, -1:] - unloaded > network.pickup_limit) & (routes[:, 1:] & 1 > 0)
    return np.asarray((unloaded[:, -1] <= network.payload) & ~too_full.any(axis=1))


def networks_of(encoding: Encoding, longest: float, near: int) -> list[Network]:
    return [network_of(encoding, kind, longest, near) for kind in range(len(KINDS))]
