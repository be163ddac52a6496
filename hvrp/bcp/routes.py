"""Routes as rows: the kind, the stops (twice the site, plus one for a pickup), then zeros."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from hvrp.model.plan import Route, Stop
from hvrp.model.problem import KINDS, Array

TRANSPORT, RESCUE = 0, 1


def blank(count: int, stops: int = 0) -> Array:
    return np.zeros((count, stops + 2), np.int16)


def packed(routes: Iterable[Route]) -> Array:
    rows = [[KINDS.index(r.kind), *(2 * s.site + s.pickup for s in r.stops), 0] for r in routes]
    return stacked([np.array([row], np.int16) for row in rows])


def unpacked(routes: Array) -> list[Route]:
    return [
        Route(KINDS[kind], tuple(Stop(stop >> 1, bool(stop & 1)) for stop in stops if stop))
        for kind, *stops in routes.tolist()
    ]


def stacked(parts: Sequence[Array]) -> Array:
    """One table, no wider than its longest route needs."""
    widths = [1 + int(part[:, 1:].any(axis=0).sum()) for part in parts]
    whole, at = blank(sum(map(len, parts)), max(widths, default=1) - 1), 0
    for part, width in zip(parts, widths, strict=True):
        whole[at : at + len(part), :width] = part[:, :width]
        at += len(part)
    return whole


def keys(routes: Array) -> list[bytes]:
    return [route.tobytes().rstrip(b"\0") for route in routes]


def legs(routes: Array) -> tuple[Array, Array]:
    """The sites that each leg leaves and reaches. The padding flies from the centre to itself."""
    sites = routes >> 1
    sites[:, 0] = 0
    return sites[:, :-1], sites[:, 1:]


def lengths(routes: Array, distance: Array) -> Array:
    return np.asarray(distance[legs(routes)].sum(axis=1))


def flows(routes: Array, shares: Array, size: int) -> tuple[Array, Array]:
    """How much each kind flies each leg, and how much it picks up at each site."""
    (origin, target), kind = legs(routes), routes[:, :1]
    flown, boarded = np.zeros((2, size, size)), np.zeros((2, size))
    np.add.at(flown, (kind, origin, target), shares[:, None] * (origin != target))
    np.add.at(boarded, (kind, target), shares[:, None] * (routes[:, 1:] & 1))
    return flown, boarded
