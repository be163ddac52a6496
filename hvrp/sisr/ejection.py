"""Shortening a plan by a chain of pooled routes, each of which ejects needs from old ones.

Where seats are scarce, the next better plan may differ in a dozen routes, all over the map.
Neither a child nor a reassembly reaches it, though the pool has all those routes.
"""

from __future__ import annotations

import numpy as np

from hvrp.encoding.encoding import Flights
from hvrp.kernels.ejection import CHAIN, OFFER, WORD, Ejection, lengthen
from hvrp.kernels.layout import NONE, RESCUE
from hvrp.kernels.records import Table, new_table
from hvrp.model.problem import TOLERANCE, Array
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.population import Member
from hvrp.sisr.reassembly import length_of, replaced
from hvrp.sisr.set_partitioning import Column, column_of
from hvrp.sisr.shortlist import shortlist

WIDTH, DEPTH = 500, 16  # chains that are kept, and their most routes
OPEN = 0.11  # what an open need is expected to add to a chain, in units of the scale
WEIGHED = 4  # times the width: the best chains, among which the unlike ones are kept
MOST_CHAINS = 100_000  # of one step
PLANS_PER_LIST = 12  # that are tried before the routes are listed anew


class Ejector:
    """One thread's search, over the routes of that thread's pool."""

    def __init__(self, annealer: Annealer, thread: int) -> None:
        self.annealer, self.thread, self.pool = annealer, thread, annealer.pools[thread]
        self.price, self.longer = np.zeros(annealer.data.needs), new_table(MOST_CHAINS, CHAIN)
        self.tried, self.pooled = set[float](), 0
        self.list_routes()

    def list_routes(self) -> None:
        """The offers are copies, and so outlast an emptying of the pool."""
        needs, self.pooled = len(self.price), int(self.pool.used[0])
        routes = self.routes = shortlist(self.annealer, self.pool, self.price)
        offer = new_table(len(routes.entry), OFFER)
        offer["at"], offer["size"] = routes.entry["at"], routes.entry["size"]
        word, bit = np.divmod(routes.owner.astype(int), WORD)
        serving = np.zeros((needs + 1, len(offer) // WORD + 1), int)
        np.add.at(serving, (routes.needs, word), 1 << bit)
        serving[needs] = np.bitwise_or.reduce(serving)
        old = np.zeros(needs, int), np.zeros(WORD, int)
        scratch = np.zeros((2, WIDTH, serving.shape[1]), int), np.zeros((2, WIDTH, needs), bool)
        self.search = Ejection(offer, routes.needs, serving, *old, *scratch)
        # Chains count as alike if they differ only in the casualties that ride on deliveries.
        delivered = self.pool.key * (self.annealer.data.need["casualties"][:needs] == 0)
        all_needs, deliveries = (
            routes.folded(np.bitwise_xor, k) for k in (self.pool.key, delivered)
        )
        self.key = np.where(routes.entry["kind"] == RESCUE, all_needs, deliveries)

    def _aim_at(self, flights: Flights) -> None:
        """A need's credit is its price, and an equal share of what its old route costs besides."""
        data, search, credit = self.annealer.data, self.search, self.price.copy()
        search.bit[:] = search.size[:] = search.barred[0, 0] = search.served[0, 0] = 0
        for number, needs in enumerate(flights.values()):
            credit[needs] += (length_of(data, needs) - credit[needs].sum()) / len(needs)
            search.bit[needs] = 1 << number % WORD  # routes that share a bit break up together
            search.size[number % WORD] += len(needs)
        search.offer["excess"] = self.routes.excess(credit)
        search.offer["broken"] = self.routes.folded(np.bitwise_or, search.bit)

    def _kept(self, longer: Array, keys: Array) -> tuple[Array, Array]:
        """The most promising open chains, no two alike, and their keys."""
        score = longer["excess"] + OPEN * self.annealer.scale * longer["open"]
        score[longer["open"] == 0] = np.inf
        last = min(WEIGHED * WIDTH, len(score) - 1)
        best = np.flatnonzero((score <= np.partition(score, last)[last]) & (score < np.inf))
        chains = longer.take(best[score[best].argsort(kind="stable")])
        keys = keys[chains["before"]] ^ self.key[chains["route"]]
        unlike = np.sort(np.unique(keys, return_index=True)[1])[:WIDTH]
        return chains.take(unlike), keys[unlike]

    def routes_for(self, flights: Flights) -> list[Column]:
        """The routes of the closed chain that saves most, if any is found that saves."""
        self._aim_at(flights)
        chains, keys = np.array([(0.0, 0, 0, NONE, 0)], CHAIN), np.zeros(1, np.uint64)
        paths, best, least = np.zeros((1, 0), int), [], -TOLERANCE
        for step in range(DEPTH):
            table = chains.view(Table)
            count = self.annealer.call(lengthen, self.search, step % 2, table, self.longer)
            if not count:
                break
            longer = self.longer.view(np.ndarray)[:count]
            closed = np.where(longer["open"], np.inf, longer["excess"])
            if closed.min() < least:
                least, last = closed.min(), longer[closed.argmin()]
                best = [*paths[last["before"]], last["route"]]
            chains, keys = self._kept(longer, keys)
            paths = np.column_stack((paths[chains["before"]], chains["route"]))
        return [column_of(self.routes.pool, route) for route in best]

    def shortened(self, plans: list[Member]) -> list[Member]:
        """One try at the first new one of these plans, which must serve all."""
        plan = next((plan for plan in plans if plan.distance not in self.tried), None)
        if plan is None:
            return []
        self.tried.add(plan.distance)
        emptied = 2 * self.pool.used[0] < self.pooled
        if len(self.tried) % PLANS_PER_LIST == 0 and not emptied:
            self.list_routes()
        flights, _waiting = self.annealer.encoding.flights(plan.genes)
        return replaced(self.annealer, self.thread, flights, self.routes_for(flights))
