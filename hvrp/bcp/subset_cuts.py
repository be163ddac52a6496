"""Subset-row cuts: of three needs, at most one route can meet two (Jepsen and others 2008).

Each remembers only the legs that its violation takes (Pecin and others 2017).
"""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

import numpy as np

from hvrp.bcp.routes import TRANSPORT
from hvrp.bcp.rows import Subset
from hvrp.model.problem import Array

VIOLATED = 0.04
PER_NEED = 3  # new cuts in one round


def _needs_met(routes: Array, needs: Array) -> Array:
    """[route, place]: a stop takes two places, for its delivery and its pickup. 0 is neither."""
    stops = routes[:, 1:].astype(int)
    met = np.stack([(stops & ~1) * (routes[:, :1] == TRANSPORT), stops * (stops & 1)], axis=2)
    return np.asarray((met * needs.ravel()[met]).reshape(len(routes), -1))


def _violated_triples(times: Array, shares: Array) -> list[tuple[int, ...]]:
    """The worst first. `times` is [route, need]."""
    found, excess = [np.zeros((0, 3), int)], [np.zeros(0)]
    together = np.einsum("ra,rb->ab", times * shares[:, None], times)
    for first in np.flatnonzero(times.any(axis=0)):
        others = first + 1 + np.flatnonzero(together[first, first + 1 :] > 0.02)
        mine = np.flatnonzero(times[:, first])
        rows = times[np.ix_(mine, others)]
        all_three = np.einsum("ra,rb->ab", rows * shares[mine, None], rows)
        pairs = together[first, others]
        level = pairs + pairs[:, None] + together[np.ix_(others, others)] - 2 * all_three
        second, third = np.nonzero(np.triu(level > 1 + VIOLATED, 1))
        found.append(np.stack([0 * second + first, others[second], others[third]], axis=1))
        excess.append(level[second, third])
    order = np.argsort(-np.concatenate(excess).round(6), kind="stable")
    return list(map(tuple, np.concatenate(found)[order[:5000]].tolist()))


def _legs_to_keep(triple: tuple[int, ...], met: Array, routes: Array) -> set[tuple[int, int]]:
    """For each route that meets two of the needs, the shortest stretch between them."""
    hits, kept = np.isin(met, triple), set[tuple[int, int]]()
    for number in np.flatnonzero(hits.sum(axis=1) > 1):
        places = np.flatnonzero(hits[number]) // 2
        at = np.diff(places).argmin()
        sites = (routes[number, 1 + places[at] : 2 + places[at + 1]] >> 1).tolist()
        kept.update(pairwise(sites))
    sites = [need >> 1 for need in triple]
    kept.update((one, other) for one in sites for other in sites)
    return kept | {(other, one) for one, other in kept}


def subset_cuts(
    routes: Array, shares: Array, needs: Array, old: list[Subset], most: int, forgetful: bool
) -> list[Subset]:
    """Violated ones. One on the same needs as an old one remembers more, and replaces it."""
    routes, shares = routes[shares < 1 - 1e-6], shares[shares < 1 - 1e-6]
    if not len(routes):
        return []
    met, times = _needs_met(routes, needs), np.zeros((len(routes), needs.size))
    times[np.arange(len(routes))[:, None], met] = 1
    times[:, 0] = 0
    before, uses, cuts = {cut.needs: cut.kept for cut in old}, Counter[int](), list[Subset]()
    for triple in _violated_triples(times, shares):
        if len(cuts) >= most:
            break
        if all(uses[need] < PER_NEED for need in triple):
            uses.update(triple)
            kept = set[tuple[int, int]]()
            if forgetful:
                kept = _legs_to_keep(triple, met, routes)
                kept.update(map(tuple, before.get(triple, np.zeros(0)).tolist()))
            cuts.append(Subset(triple, np.array(sorted(kept), int).reshape(-1, 2)))
    return cuts
