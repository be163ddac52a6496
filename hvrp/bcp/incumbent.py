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
TOLERANCE = 5e-5  # in those units: a plan this close to the bound counts as optimal


def _grain(distance: Array) -> float:
    """The step in which all distances come, if they do."""
    for per_unit in (1, 10, 100):
        steps = distance * per_unit
        if np.abs(steps - steps.round()).max() < 1e-9:
            return 1 / per_unit
    return 0.0


class Incumbent:
    """If the first plan leaves out a need that might be met, any need may be left out, at a price.

    The prices rank plans as every solver does: by casualties, then deliveries, then distance.
    """

    def __init__(self, encoding: Encoding, budget: Budget, first: Plan) -> None:
        self.encoding, self.budget, legs = encoding, budget, encoding.data.distance
        self.unit = 2.0 ** round(math.log2(first.distance / TYPICAL)) if first.distance else 1.0
        self.distance, self.grain = legs / self.unit, _grain(legs) / self.unit
        self.needs = [2 * site + (need == "casualties") for site, need, _ in encoding.pieces]
        self.all_met = len(first.unserved) == len(encoding.hopeless)
        self.longest = first.distance * (1 + 1e-9) if self.all_met else math.inf
        delivery = 2 * float(self.distance.max(axis=1).sum() + self.distance[0].sum()) + 1
        delivery = math.ceil(delivery * self.unit) / self.unit  # a whole number of grains
        casualty = delivery * (1 + sum(not need & 1 for need in self.needs))
        amounts = np.array([piece.amount for piece in encoding.pieces])
        self.prices = np.where(np.array(self.needs, int) & 1, casualty * amounts, delivery)
        self.plan, self.value, self.paid = first, math.inf, 0.0
        self.offer(first)

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this holds no better plan."""
        noise = TOLERANCE + 1e-12 * self.value
        return self.value - max(self.grain - noise, noise)

    def offer(self, plan: Plan) -> bool:
        """Keep a plan if it is the best. Returns whether it is valid."""
        left = {2 * each.site + (each.need == "casualties") for each in plan.unserved}
        paid = float(self.prices[[need in left for need in self.needs]].sum())
        if check(self.encoding.problem, plan):
            return False
        if (value := plan.distance / self.unit + paid) < self.value - 1e-9:
            self.plan, self.value, self.paid = plan, value, paid
            casualties = sum(int(x.amount) for x in plan.unserved if x.need == "casualties")
            missing = casualties, sum(each.need == "supplies" for each in plan.unserved)
            self.budget.offer((missing, plan.distance, 0), self.budget.done, lambda: plan)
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
        proven, distance = bound >= self.cutoff, self.plan.distance
        least = max(min(bound, self.value) - self.paid, 0.0)
        if self.grain:
            least = max(math.ceil((least - TOLERANCE) / self.grain), 0) * self.grain
        least = distance if proven else min(least * self.unit, distance)
        self.budget.proof = {"lower_bound": float(least), "optimal": bool(proven)}
