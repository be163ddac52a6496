"""Replacing a few neighbouring routes of a plan by shorter ones from the pool.

With casualties, set partitioning over a whole plan is too slow. Over five routes it takes
milliseconds, even with a pool of a hundred thousand. It finds exchanges between more routes
than a ruin reaches, and that no parent has.
"""

from __future__ import annotations

import numpy as np

from hvrp.encoding.encoding import Flights
from hvrp.kernels.covering import BITS, chosen, cover, list_routes, new_covering
from hvrp.kernels.layout import NONE, Data
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.population import Member, member_in
from hvrp.sisr.set_partitioning import Column, column_of

ROUTES = 5
PASSED_OVER = 0.25  # the chance that a near route stays as it is
DRAWS = 10  # for routes that have not been tried together


def length_of(data: Data, route: list[int]) -> float:
    way = np.concatenate(([0], data.need["site"][route], [0]))
    return float(data.distance[way[:-1], way[1:]].sum())


def replaced(annealer: Annealer, thread: int, flights: Flights, new: list[Column]) -> list[Member]:
    """The plan in which `new` routes serve the needs of some whole old ones, if it can be flown."""
    if not new:
        return []
    encoding, served = annealer.encoding, {need for one in new for need in one.needs.tolist()}
    routes = [(route, needs) for route, needs in flights.items() if served.isdisjoint(needs)]
    routes += [(encoding.routes_of_kind(one.kind)[0], one.needs.tolist()) for one in new]
    flights = encoding.renumbered(routes)
    if len(flights) < len(routes):  # the fleet is too small
        return []
    return [member_in(annealer, annealer.mended(encoding.genes(flights, []), thread))]


class Reassembler:
    """One thread's scratch, for the routes of that thread's pool."""

    def __init__(self, annealer: Annealer, thread: int, random: np.random.Generator) -> None:
        self.annealer, self.thread, self.random = annealer, thread, random
        self.pool, self.covering = annealer.pools[thread], new_covering(annealer.data.needs)
        self.tried = {hash(frozenset())}

    def _near_routes(self, flights: Flights) -> Flights:
        taken, room = Flights(), BITS
        for route in self.annealer.routes_around(flights, self.random):
            fits = len(taken) < ROUTES and len(flights[route]) <= room
            if fits and self.random.random() >= PASSED_OVER:
                taken[route], room = flights[route], room - len(flights[route])
        return taken

    def entries_for(self, routes: list[list[int]]) -> list[int]:
        """The pool's entries that serve the same needs in less distance, if any are found."""
        call, data, covering = self.annealer.call, self.annealer.data, self.covering
        site, needs = data.need["site"], np.concatenate(routes)
        for route in routes:
            covering.share[route] = length_of(data, route) / len(route)
        # From one far end to the other, so that few routes reach much ahead.
        farthest = site[needs[data.distance[0, site[needs]].argmax()]]
        order = data.distance[farthest, site[needs]].argsort(kind="stable")
        covering.bit[:] = NONE
        covering.bit[needs[order]] = np.arange(len(needs))
        listed = covering.listed.view(np.ndarray)[: call(list_routes, self.pool, covering)]
        listed[:] = listed.take(listed["lowest"].astype(np.int8).argsort(kind="stable"))
        call(cover, covering, listed["lowest"].searchsorted(np.arange(len(needs) + 1)))
        return chosen(covering, len(needs))

    def shortened(self, plans: list[Member]) -> list[Member]:
        """One try at one of these plans, which must serve all: the shorter plan, if any."""
        for _ in range(DRAWS):
            genes = plans[self.random.integers(len(plans))].genes
            flights, _waiting = self.annealer.encoding.flights(genes)
            old = self._near_routes(flights)
            key = hash(frozenset(map(tuple, old.values())))
            if key not in self.tried:
                self.tried.add(key)
                new = [column_of(self.pool, at) for at in self.entries_for(list(old.values()))]
                return replaced(self.annealer, self.thread, flights, new)
        return []
