"""The most promising routes of a pool: cheap at its prices, and seen in short plans."""

from __future__ import annotations

import numpy as np

from hvrp.kernels.pricing import balance
from hvrp.model.problem import Array
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.kernels.pool import Pool

LISTED = 12_000  # with more, a beam gets lost more often than it gains
SEEN_IN = 0.3  # the weight of a route's shortest plan, beside its reduced cost
# Softness, in units of the scale, and sweeps. Prices that are known need only a few of the last.
COOLING, REFRESHING = ((4.4, 10), (2.2, 10), (1.1, 10), (0.55, 10), (0.22, 30)), ((0.22, 8),)


class Routes:
    """A copy of some entries of a pool, with their needs end to end."""

    def __init__(self, pool: Pool, entries: Array) -> None:
        self.entry = entries.copy()
        size = entries["size"]
        self.entry["at"] = size.cumsum() - size
        self.owner = np.arange(len(size), dtype=np.uint32).repeat(size)  # the route of each need
        shift = (entries["at"] - self.entry["at"]).repeat(size)
        self.needs = pool.needs[np.arange(len(shift)) + shift].astype(np.uint16)  # quick to sort
        self.pool = pool._replace(entry=self.entry, needs=self.needs)

    def folded(self, operation: np.ufunc, by_need: Array) -> Array:
        """By route: what `operation` makes of the values of its needs."""
        return np.asarray(operation.reduceat(by_need.take(self.needs), self.entry["at"]))

    def excess(self, price: Array) -> Array:
        return np.asarray(self.entry["length"] - self.folded(np.add, price))


def shortlist(annealer: Annealer, pool: Pool, price: Array) -> Routes:
    """`price` is brought up to date; at first it is all zeros."""
    table = pool.entry.view(np.ndarray)
    entries = table.take(np.flatnonzero(table["size"]))
    routes = Routes(pool, entries)
    offers = np.bincount(routes.needs, minlength=len(price))
    by_need = np.append(0, offers.cumsum()), routes.owner[routes.needs.argsort(kind="stable")]
    for softness, sweeps in REFRESHING if price.any() else COOLING:
        scratch = routes.excess(price)
        annealer.call(balance, *by_need, price, scratch, softness * annealer.scale, sweeps)
    listed = (routes.excess(price) + SEEN_IN * entries["seen_in"]).argsort(kind="stable")[:LISTED]
    # Routes that share a scarce need come together, so that few words of bits hold them.
    scarcest = routes.folded(np.minimum, offers)[listed]
    return Routes(pool, entries.take(listed[scarcest.argsort(kind="stable")]))
