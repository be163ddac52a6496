"""Cuts that count flights: a set of sites needs a whole number of them, for supplies and for seats.

They hold only where every need must be met.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hvrp.bcp.growth import grown_sets
from hvrp.bcp.kernels.layout import Network
from hvrp.bcp.routes import RESCUE, TRANSPORT
from hvrp.bcp.rows import Flow
from hvrp.model.problem import Array

VIOLATED = 0.02
PER_FAMILY = 12
ALIKE = 0.8  # of two sets that share this much, only one is cut


class Family(NamedTuple):
    """One cut for each set."""

    entering: Array  # [set, kind]
    lower: Array
    kind: int = TRANSPORT  # whose pickups count
    unit: int = 1
    rest: Array | None = None


def _whole(amount: Array) -> Array:
    return np.ceil(amount - 1e-9)


def _rounded(amounts: Array, unit: int, rest: Array) -> Array:
    """Mixed-integer rounding: what each amount counts towards a sum of some units and a `rest`."""
    return np.asarray(amounts // unit + np.minimum(amounts % unit / rest[..., None], 1))


def _families(networks: list[Network], flights: Array, people: Array) -> Iterator[Family]:
    """`flights` is the least number of transport flights into each set."""
    ones, seats = np.ones((len(people), 1)), np.array([network.seats for network in networks])
    yield Family(ones * (1, 0), flights)
    for unit in set(seats[seats > 0].tolist()):
        # The seats flown in are no fewer than the people.
        for sure in (flights, 0 * flights):
            lacking = np.maximum(people - seats[TRANSPORT] * sure, 0)
            entering = _rounded(seats, unit, (lacking - 1) % unit + 1)
            lower = _whole(lacking / unit) + entering[:, TRANSPORT] * sure
            yield Family(entering, np.where(lacking > 0, lower, 0))
    for kind, other in ((RESCUE, TRANSPORT), (TRANSPORT, RESCUE)):
        if unit := seats[kind]:
            # One flight fewer of this kind leaves `rest` people to the other.
            rest = (people - 1) % unit + 1
            yield Family(ones * (np.arange(2) == kind), _whole(people / unit), other, unit, rest)


def _worst(sets: Array, violation: Array) -> Iterator[int]:
    order = np.argsort(-violation.round(6) + 1e-4 * sets.sum(axis=1), kind="stable")
    order = order[violation[order] > VIOLATED]
    for _ in range(PER_FAMILY):
        if len(order):
            yield int(order[0])
            mine, others = sets[order[0]], sets[order]
            order = order[(others & mine).sum(axis=1) < ALIKE * (others | mine).sum(axis=1)]


def capacity_cuts(
    networks: list[Network], needs: Array, flown: Array, boarded: Array
) -> list[Flow]:
    """Violated ones. `needs` is [site, 0 for its delivery or 1 for its casualties]."""
    transport = networks[TRANSPORT]
    supplies, casualties = transport.supplies * needs[:, 0], transport.casualties * needs[:, 1]
    weights = [(1.0, 0.0), (0.01, 1.0), (1.0, 2.0)] if casualties.any() else [(1.0, 0.0)]
    grown = [grown_sets(flown, weight) for weight in weights]
    sets, entered = (np.concatenate(part) for part in zip(*grown, strict=True))
    fingerprints = np.einsum("ks,s->k", sets, np.sqrt(np.arange(len(needs)) + np.pi))
    distinct = np.unique(fingerprints, return_index=True)[1]
    sets, entered = sets[distinct], entered[distinct]
    flights = _whole(np.einsum("ks,s->k", sets, supplies) / transport.payload)
    flights = np.maximum(flights, (sets & needs[:, 0]).any(axis=1))
    cuts = {}
    for family in _families(networks, flights, np.einsum("ks,s->k", sets, casualties)):
        violation = family.lower - (family.entering * entered).sum(axis=1)
        if family.rest is not None:
            doubtful = np.flatnonzero(violation > VIOLATED)
            counted = sets[doubtful] * _rounded(casualties, family.unit, family.rest[doubtful])
            violation[doubtful] -= np.einsum("ks,s->k", counted, boarded[family.kind])
        for at in _worst(sets, violation):
            boarding = np.zeros((2, len(needs)))
            if family.rest is not None:
                boarding[family.kind] = sets[at] * _rounded(
                    casualties, family.unit, family.rest[at]
                )
            entering, lower = tuple(family.entering[at]), float(family.lower[at])
            cuts[at, entering, lower] = Flow(
                sets[at].copy(), entering, boarding, lower, is_cut=True
            )
    return list(cuts.values())
