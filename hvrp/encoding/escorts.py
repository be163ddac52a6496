"""Routes for the needs that no helicopter can fly to alone.

Where legs break the triangle inequality, two sites may be reachable only by way of each other.
Greedy insertion takes one need at a time, and would never serve them.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hvrp.kernels.layout import NONE, RESCUE, SLACK, TRANSPORT
from hvrp.model.instance import Instance
from hvrp.model.problem import Array

CHOICES = 4  # routes for each need and kind
MOST_STEPS = 500  # of the search for them


class _Ways:
    """Among the needs that one kind of helicopter may serve."""

    def __init__(self, instance: Instance, distance: Array, need: Array, kind: int) -> None:
        aircraft, self.distance = instance.fleet[kind - 1], distance
        self.site, self.service = need["site"], need["service"]
        self.opens, self.closes = need["opens"], need["closes"]
        self.load = np.column_stack([need["supplies"], need["casualties"]])
        self.limit = np.array([aircraft.payload + SLACK, aircraft.seats])
        self.suits = (need["kinds"] & kind > 0) & (self.load <= self.limit).all(1)
        self.suits &= aircraft.count > 0
        first, last = instance.windows[0]
        # When service can start on a leg from the centre, and when it must for a leg back.
        self.direct = np.maximum(first + distance[0, self.site], self.opens)
        self.homeward = last + SLACK - distance[self.site, 0] - self.service
        self.alone = self.suits & (self.direct <= np.minimum(self.closes, self.homeward))

    def _starts_after(self, need: int, start: float) -> Array:
        arrival = start + self.service[need] + self.distance[self.site[need], self.site]
        return np.asarray(np.maximum(arrival, self.opens))

    def _latest_before(self, need: int, latest: float) -> Array:
        leg = self.distance[self.site, self.site[need]]
        return np.asarray(np.minimum(latest - leg - self.service, self.closes))

    def bound_times(self) -> None:
        """Each need's earliest and latest start on any route, by Dijkstra's method."""
        self.earliest, self.latest = self.direct.copy(), np.minimum(self.homeward, self.closes)
        left = self.suits.copy()
        while (open_ := np.flatnonzero(left & (self.earliest <= self.closes))).size:
            left[need := open_[self.earliest[open_].argmin()]] = False
            self.earliest = np.minimum(self.earliest, self._starts_after(need, self.earliest[need]))
        left = self.suits.copy()
        while (open_ := np.flatnonzero(left & (self.latest >= self.opens))).size:
            left[need := open_[self.latest[open_].argmax()]] = False
            self.latest = np.maximum(self.latest, self._latest_before(need, self.latest[need]))

    def _free(self, route: list[int]) -> Array:
        free = self.suits & (self.load + self.load[route].sum(0) <= self.limit).all(1)
        free[route] = False
        return np.asarray(free)

    def routes(self, need: int) -> Iterator[list[int]]:
        """Depth first: on from the need until the centre is in reach, and then back from it."""
        stack = [([need], self.earliest[need], False)]
        for _ in range(MOST_STEPS if self.earliest[need] <= self.latest[need] else 0):
            if not stack:
                return
            route, time, is_home = stack.pop()
            if is_home and self.direct[route[0]] <= time:
                yield route
            elif is_home:
                latest = self._latest_before(route[0], time)
                before = np.flatnonzero(self._free(route) & (self.earliest <= latest))
                before = before[np.argsort(self.earliest[before], kind="stable")[:CHOICES]]
                stack += [([other, *route], latest[other], True) for other in before[::-1]]
            elif time <= self.homeward[route[-1]]:
                latest = min(self.homeward[route[-1]], self.closes[route[-1]])
                for one, following in zip(route[-2::-1], route[::-1], strict=False):
                    latest = self._latest_before(following, latest)[one]
                stack.append((route, latest, True))
            else:
                starts = self._starts_after(route[-1], time)
                after = np.flatnonzero(self._free(route) & (starts <= self.latest))
                after = after[np.argsort(-self.latest[after], kind="stable")[:CHOICES]]
                stack += [([*route, other], starts[other], False) for other in after[::-1]]


def escort_table(instance: Instance, distance: Array, need: Array) -> Array:
    """`Data.escorts`, which has no rows if each need can be flown alone."""
    found: dict[int, list[list[int]]] = {}
    for kind in (TRANSPORT, RESCUE):
        ways = _Ways(instance, distance, need, kind)
        if (stranded := np.flatnonzero(ways.suits & ~ways.alone)).size:
            ways.bound_times()
        for one in stranded.tolist():
            for route in islice(ways.routes(one), CHOICES):
                found.setdefault(one, []).append([kind, *route])
    longest = max((len(row) for rows in found.values() for row in rows), default=0)
    table = np.full((len(need) if found else 0, 2 * CHOICES, longest + 1), NONE, np.int32)
    for one, rows in found.items():
        for choice, row in enumerate(table[one]):
            spelled = rows[choice % len(rows)]
            row[: len(spelled)] = spelled
    return table
