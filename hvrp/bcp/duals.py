"""What a value for each row is worth: prices for the labelling, and a bound."""

from __future__ import annotations

import numpy as np

from hvrp.bcp.kernels.columns import charge_sets, reduced_costs
from hvrp.bcp.kernels.layout import BITS, WORDS, Prices
from hvrp.bcp.rows import Tables
from hvrp.model.problem import Array


class Duals:
    """Any values will do, not only the LP's, so the bound does not rest on HiGHS being right."""

    def __init__(self, tables: Tables, values: Array, distance: Array) -> None:
        side = np.where(values > 0, tables.lower, tables.upper)
        usable = np.isfinite(side) & (np.abs(values) > 1e-10)
        self.values = values = np.where(usable, values, 0.0)
        terms = values[usable] * side[usable]
        self.worth = float(terms.sum() - 1e-13 * np.abs(terms).sum())  # less what rounding may add
        flow, subset, size = values[tables.is_flow], values[~tables.is_flow], tables.size
        penalty = np.zeros(WORDS * BITS)
        penalty[: len(subset)] = -subset
        binding = ((penalty > 0).reshape(WORDS, BITS) << np.arange(BITS)).sum(axis=1)
        member, kept, words = tables.member & binding, tables.kept, -(-len(subset) // BITS)
        self.prices = []
        for kind, entering in enumerate(tables.entering):
            leg = np.empty((2, size, size))
            leg[0] = distance.T
            charge_sets(tables.inside, flow * entering, np.zeros(size, np.int64), leg[0])
            leg[1] = leg[0].T
            boarding = -np.einsum("sr,r->s", tables.boarding[kind], flow)
            self.prices.append(Prices(leg, boarding, member[kind], kept, penalty, words))

    def reduced(self, routes: Array) -> Array:
        costs = np.zeros(len(routes))
        for kind, prices in enumerate(self.prices):
            reduced_costs(routes, kind, prices, costs)
        return costs
