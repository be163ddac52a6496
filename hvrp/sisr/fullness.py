"""Keeping a hot plan's routes full.

Under a strict limit on loads, a hot plan leaves room on every route, and so flies too many. Once
it is cold, it can no longer empty them. So full routes earn a reward, and for a while they may be
overloaded at a price, which leaves them full on average.
"""

from __future__ import annotations

import math

import numpy as np

from hvrp.encoding.encoding import Encoding, Flights
from hvrp.kernels.layout import TRANSPORT, State
from hvrp.model.problem import TOLERANCE

# `Stage.packing` by the share of flights that the supplies leave to spare. Where that is large,
# windows decide how many fly.
SPARE, PACKING = (0.0, 0.13, 0.2, 0.3), (0.0, 80.0, 80.0, 0.0)
PACKING_UNTIL = 0.4  # the temperature by which it has faded
MOST_LOAD = 1.13  # in capacities
FEWEST_STOPS = 5  # of a full route; with fewer, an overload seldom finds room again
OVERLOADING = 0.5  # the share of a cooling in which overloads are allowed
OVERLOADED = 0.28  # the share of routes that should have one at first; it falls to nothing
FEW = 0.02  # ... added to both shares, so that a few routes do not swing the price
FIRST_SURCHARGE = 1.2  # at 1, an overload costs as much as the other supplies on its route
SURCHARGES, CHANGES = (0.25, 20.0), (0.7, 1.6)  # the limits of the price, and of each step


def fewest_flights(encoding: Encoding) -> int:
    """... that can carry all supplies. The capacity may be 0, for sites that only need a visit."""
    supplies, capacity = encoding.data.need["supplies"].sum(), encoding.problem.capacity
    return max(math.ceil(supplies / max(capacity, TOLERANCE)), 1)


def packing_for(encoding: Encoding, flights: Flights, temperature: float) -> float:
    if encoding.data.pickups or not flights:
        return 0.0
    strength = np.interp(1 - fewest_flights(encoding) / len(flights), SPARE, PACKING)
    return float(strength * max(1 - PACKING_UNTIL / temperature, 0))


def surcharge_for(encoding: Encoding, flights: Flights, last: float, through: float) -> float:
    """The least price of an overload at this share of a cooling, or 0 if none is allowed.

    The `last` price gave these flights. The right one depends on how lumpy the supplies are.
    """
    supplies, capacity = encoding.data.need["supplies"], encoding.problem.capacity
    if encoding.data.pickups or not capacity or through >= OVERLOADING:
        return 0.0
    if encoding.needs < FEWEST_STOPS * fewest_flights(encoding):
        return 0.0
    if not last:
        return FIRST_SURCHARGE
    overloaded = np.mean([supplies[needs].sum() > capacity for needs in flights.values()])
    wanted = OVERLOADED * (1 - through / OVERLOADING)
    change = np.clip(math.sqrt((overloaded + FEW) / (wanted + FEW)), *CHANGES)
    return float(np.clip(last * change, *SURCHARGES))


def allow_overloads(state: State, capacity: float, surcharge: float) -> None:
    """... in a state without flights."""
    state.tally["rated"] = capacity
    state.tally["least_surcharge"] = state.route["surcharge"] = surcharge / capacity
    for field in ("capacity", "room"):
        state.route[field][state.route["kind"] == TRANSPORT] = MOST_LOAD * capacity
