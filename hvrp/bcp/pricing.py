"""The three searches for routes of negative reduced cost, and the bound that the last one proves.

That bound is the duals' worth, less the most that a whole fleet of the best route could save.
"""

from __future__ import annotations

import math

import numpy as np

from hvrp.bcp import routes as table
from hvrp.bcp.duals import Duals
from hvrp.bcp.effort import Effort, Node
from hvrp.bcp.kernels.layout import BACKWARD, EXACT, NONE, ROUGH, Network, Prices
from hvrp.bcp.labelling import Labeller
from hvrp.bcp.network import carries, weightless
from hvrp.model.problem import Array

HEURISTIC = 0  # over the best legs, with labels that dominate on cost, time and seats alone
GUIDED = 1  # only where the last complete search saw good routes
COMPLETE = 2

NEGATIVE = -2e-7
BEST_LEGS = 10  # for each site
HOPE = 0.5  # the reduced cost of the routes that a guided search follows, in its reach
STALE = 8  # the work of guided searches between two complete ones, in that of the last
EASY = 4 * 10**7  # the work of a complete search that is not worth guiding


def _best_legs(network: Network, prices: Prices) -> Network:
    """With only the most promising legs from and to each site, and those of the centre."""
    if len(network.near) <= BEST_LEGS + 1:
        return network
    leg, gain = prices.leg[BACKWARD], np.minimum(prices.boarding, 0) * network.calls[1::2]
    cost = np.where(network.until[BACKWARD] == NONE, np.inf, leg + gain)
    chosen = cost <= np.partition(cost, BEST_LEGS, axis=1)[:, [BEST_LEGS]]
    chosen |= cost <= np.partition(cost, BEST_LEGS // 2, axis=0)[BEST_LEGS // 2]
    chosen[0] = chosen[:, 0] = True
    return network._replace(until=np.where(np.stack([chosen.T, chosen]), network.until, NONE))


class Pricing:
    """For one node. `duals` are those of the last complete search, and they prove `proven`."""

    def __init__(self, effort: Effort, node: Node) -> None:
        self.effort, self.node = effort, node
        self.proven, self.most_work = -math.inf, math.inf
        self.duals: Duals

    def _prove(self, duals: Duals, least: list[float]) -> None:
        best = self.effort.best
        self.duals, self.proven = duals, duals.worth + float(np.dot(self.effort.fleet, least))
        if not best.all_met:
            self.proven += float(np.minimum(best.prices - duals.values[: len(best.needs)], 0).sum())
        self.effort.raise_bound(self.node, self.proven)

    def _labelled(
        self, labeller: Labeller, network: Network, duals: Duals, hope: float = math.inf
    ) -> tuple[Array, float]:
        """Labels that need not compare loads are fewer, so the load is left out while it may be."""
        how = duals.prices[labeller.kind], EXACT, self.most_work, hope
        if not self.effort.weighs and network.supplies.any():
            routes, least = labeller.cheapest(weightless(network), *how)
            routes = routes[carries(network, routes)]
            if least >= NEGATIVE or duals.reduced(routes).min(initial=0) < min(least / 4, NEGATIVE):
                return routes, least
            self.effort.weighs = True
        return labeller.cheapest(network, *how)

    def is_complete(self, search: int) -> bool:
        easy = search == GUIDED and self.effort.exact_work <= EASY
        return search == COMPLETE or easy or self.node.listed is not None

    def routes(self, duals: Duals, search: int) -> Array:
        effort, node, found, least = self.effort, self.node, [], [0.0, 0.0]
        effort.count_round()
        if node.listed is not None:
            reduced = duals.reduced(node.listed)
            effort.other_work += 5 * node.listed.size
            self._prove(duals, [reduced[node.listed[:, 0] == k].min(initial=0) for k in (0, 1)])
            return np.asarray(node.listed[reduced < 0])
        for labeller in effort.labellers:
            network, prices = node.networks[labeller.kind], duals.prices[labeller.kind]
            if self.is_complete(search):
                routes, least[labeller.kind] = self._labelled(labeller, network, duals)
            elif search == GUIDED and labeller.core is not None:
                network = network._replace(until=np.minimum(network.until, labeller.core))
                routes, _ = self._labelled(labeller, network, duals, HOPE * labeller.reach)
            else:
                routes, _ = labeller.cheapest(_best_legs(network, prices), prices, ROUGH, math.inf)
            found.append(routes)
        if self.is_complete(search):
            effort.exact_work = sum(labeller.last_work for labeller in effort.labellers)
            self._prove(duals, least)
        return table.stacked(found)

    def look_ahead(self) -> None:
        """After a complete search: let it guide the next ones."""
        if self.effort.exact_work > EASY and self.node.listed is None:
            for labeller in self.effort.labellers:
                labeller.look_ahead()
        self.effort.guided_until = self.effort.work + STALE * self.effort.exact_work
