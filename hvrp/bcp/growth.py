"""Sets of sites that belong together: where to cut, and where to branch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import linkage

from hvrp.model.problem import Array

MOST_SEEDS, LARGEST = 100, 100


class Sets(NamedTuple):
    inside: Array  # [set, site]
    entered: Array  # [set, kind]: how often


def grown_sets(flown: Array, weights: tuple[float, float]) -> Sets:
    """From each site, add the one that makes a fractional plan enter the set least, and again.

    `weights` says how much an entry of each kind counts. The last set is that of all sites.
    """
    size, arrivals = flown.shape[1], flown.sum(axis=1)
    both_ways, weight = flown + flown.transpose(0, 2, 1), np.array(weights)[:, None, None]
    chosen = np.arange(1, size, -(-(size - 1) // MOST_SEEDS))
    seeds = np.arange(len(chosen))
    inside = np.zeros((len(seeds), size), bool)
    rise, entered = np.repeat(arrivals[:, None], len(seeds), axis=1), np.zeros((2, len(seeds)))
    sets, counts = [], []
    for _ in range(min(size - 2, LARGEST)):
        inside[seeds, chosen] = True
        entered = entered + rise[:, seeds, chosen]
        rise -= both_ways[:, chosen]
        sets.append(inside.copy())
        counts.append(entered.T)
        # A site that is not flown to at all would cost nothing, so the pull counts twice.
        score = (weight * (rise - arrivals[:, None] / 2)).sum(axis=0)
        chosen = 1 + np.where(inside, np.inf, score)[:, 1:].argmin(axis=1)
    sets.append(np.arange(size)[None] > 0)
    counts.append(flown[:, 0].sum(axis=1)[None])
    return Sets(np.concatenate(sets), np.concatenate(counts))


def clusters(distance: Array) -> Array:
    """[set, site]: each site, and the sets that form as the closest two are merged in turn."""
    sets = list(np.eye(len(distance), dtype=bool)[1:])
    if len(sets) > 1:
        between = (distance + distance.T)[1:, 1:][np.triu_indices(len(sets), 1)]
        for one, other in linkage(between, "average")[:, :2].astype(int):
            sets.append(sets[one] | sets[other])
    return np.array(sets)
