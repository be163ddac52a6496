"""The best plan so far, in the master's units, and what a bound in those units proves."""

from __future__ import annotations

import math

import numpy as np

from hvrp.bcp import routes as table
from hvrp.encoding.encoding import Encoding
from hvrp.model.check import check
from hvrp.model.plan import Plan
from hvrp.model.problem import Array
from hvrp.model.timetable import make_plan
from hvrp.search.budget import Budget

TYPICAL = 1024  # the first plan's distance in the master's units, within a factor of two
COARSE = 8  # if the best plan is so many times shorter, the units are too large for a proof
DEAREST = 1e5  # in typical distances: the most that unserved needs may cost, for the arithmetic
TOLERANCE = 5e-5  # in those units: a plan this close to the bound counts as optimal


def _grain(distance: Array) -> float:
    """The step in which all distances come, if they do."""
    for per_unit in (1, 10, 100):
        steps = distance * per_unit
        if np.abs(steps - steps.round()).max() < 1e-9:
            return 1 / per_unit
    return 0.0


class Rescale(Exception):
    """The best plan is now so much shorter that the search must begin again, in smaller units."""


class Incumbent:
    """If the first plan leaves out a need that might be met, any need may be left out, at a price.

    The prices rank plans as every solver does: by casualties, then deliveries, then distance. They
    must outweigh any plan, or only the first one if it is known that none serves more.
    """

    def __init__(
        self, encoding: Encoding, budget: Budget, first: Plan, serves_most: bool = False
    ) -> None:
        self.encoding, self.budget, legs = encoding, budget, encoding.data.distance
        self.needs = [2 * site + (need == "casualties") for site, need, _ in encoding.pieces]
        self.all_met = len(first.unserved) == len(encoding.hopeless)
        self.longest = first.distance * (1 + 1e-9) if self.all_met or serves_most else math.inf
        any_plan = 2 * float(legs.max(axis=1).sum() + legs[0].sum())
        delivery = math.ceil(min(any_plan, 2 * self.longest)) + 1  # a whole number of grains
        casualty = delivery * (1 + sum(not need & 1 for need in self.needs))
        amounts = np.array([piece.amount for piece in encoding.pieces])
        self._prices = np.where(np.array(self.needs, int) & 1, casualty * amounts, delivery)
        self.unit = self._unit_for(first)
        self.distance, self.grain = legs / self.unit, _grain(legs) / self.unit
        self.prices = self._prices / self.unit
        self.plan, self.value, self.paid, self.is_closed = first, math.inf, 0.0, False
        self.offer(first)

    def _price_of(self, plan: Plan) -> float:
        left = {2 * each.site + (each.need == "casualties") for each in plan.unserved}
        return float(self._prices[[need in left for need in self.needs]].sum())

    def _unit_for(self, plan: Plan) -> float:
        paid = self._price_of(plan)
        size = max(plan.distance, max(paid, self._prices.max()) / DEAREST if paid else 0.0)
        return 2.0 ** round(math.log2(size / TYPICAL)) if size else 1.0

    @property
    def is_coarse(self) -> bool:
        """Whether the prices dwarf the distance. A search then only shows that none serves more."""
        return self.longest == math.inf and 0 < COARSE * self.plan.distance < TYPICAL * self.unit

    @property
    def noise(self) -> float:
        return TOLERANCE + 1e-12 * self.value

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this holds no better plan."""
        return self.value - max(self.grain - self.noise, self.noise)

    def offer(self, plan: Plan) -> bool:
        """Keep a plan if it is the best. Returns whether it is valid."""
        paid = self._price_of(plan) / self.unit
        if check(self.encoding.problem, plan):
            return False
        if (value := plan.distance / self.unit + paid) < self.value - 1e-9:
            self.plan, self.value, self.paid = plan, value, paid
            casualties = sum(int(x.amount) for x in plan.unserved if x.need == "casualties")
            missing = casualties, sum(each.need == "supplies" for each in plan.unserved)
            self.budget.offer((missing, plan.distance, 0), self.budget.done, lambda: plan)
            if COARSE * self._unit_for(plan) <= self.unit:
                raise Rescale
        return True

    def offer_routes(self, routes: Array) -> bool:
        encoding, flights = self.encoding, table.unpacked(routes)
        met = {(site, "supplies") for r in flights if r.kind == "transport" for site in r.sites}
        met |= {(stop.site, "casualties") for r in flights for stop in r.stops if stop.pickup}
        unserved = [
            encoding.reasons.explain(site, need, amount if need == "supplies" else round(amount))
            for site, need, amount in sorted([*encoding.hopeless, *encoding.pieces])
            if (site, need) not in met
        ]
        flights.sort(key=lambda route: route.kind == "rescue")
        return self.offer(make_plan(encoding.problem, flights, unserved))

    def publish(self, bound: float) -> None:
        """Report a bound on all plans. It holds among those that serve as much as the best one."""
        self.is_closed, distance = bound >= self.cutoff, self.plan.distance
        proven = self.is_closed and not self.is_coarse
        least = max(min(bound, self.value) - self.paid - self.noise, 0.0)
        if self.grain:
            least = math.ceil(least / self.grain) * self.grain
        least = distance if proven else min(least * self.unit, distance)
        self.budget.proof = {"lower_bound": float(least), "optimal": bool(proven)}
