"""Column generation: solve the master, look for routes that would lower it, add them, and again."""

from __future__ import annotations

import numpy as np

from hvrp.bcp.duals import Duals
from hvrp.bcp.effort import Effort, Node
from hvrp.bcp.master import Master, Solution
from hvrp.bcp.pricing import COMPLETE, GUIDED, HEURISTIC, NEGATIVE, Pricing
from hvrp.model.problem import Array

NEW_ROUTES, FEW = 80, 20  # in one round
CROWDED, KEPT = 1100, 700  # routes in the master
BOX = 1.5  # how far a need's dual may stray from where it has been
TRUSTED = 2.0  # up to this width, a guided search may widen the box
TAIL = 0.3  # a reduced cost that is only worth chasing for a proof


class Generation:
    """`is_proof` says that the last search was complete, and found nothing to add."""

    def __init__(self, effort: Effort, node: Node) -> None:
        self.effort, self.node, self.pricing = effort, node, Pricing(effort, node)
        best, needs = effort.best, len(effort.best.needs)
        self.dear = np.full(1 + 2 * needs, 2 * best.value + 1)  # the artificials' full prices
        self.unreal = np.ones(1 + 2 * needs, bool)  # those that no plan may use
        if not best.all_met:
            self.dear[1 : 1 + needs], self.unreal[1 : 1 + needs] = best.prices, False
        self.master, self.is_proof = Master(node.rows, best.distance, self.dear), False
        self.master.add_routes(node.routes)
        self.promise = -np.inf  # an estimate of the bound that `node.duals` would prove

    def solve(self, width: float) -> tuple[Solution, bool]:
        """Box stabilisation keeps the duals from swinging. Also says whether they touch the box."""
        master, node, prices, before = self.master, self.node, self.dear.copy(), self.master.work
        prices[1:] = np.minimum(prices[1:], np.append(node.duals + width, width - node.duals))
        master.price_artificials(prices)
        solution = master.solve()
        self.effort.other_work += master.work - before
        if len(master.routes) > CROWDED:
            limit = max(np.partition(solution.reduced, KEPT)[KEPT], 1e-6)
            master.drop_routes(solution.reduced > limit)
        return solution, bool((solution.artificials[prices < self.dear] > 1e-7).any())

    def _made_dearer(self, solution: Solution) -> bool:
        """An artificial variable that is still in use may only be too cheap."""
        in_use = solution.artificials[self.unreal].max() > 1e-7
        if dearer := bool(in_use and self.dear[0] < 1e4 * (self.effort.best.value + 1)):
            self.dear[self.unreal] *= 10
        return dearer

    def _price(self, duals: Duals, search: int, flights: Array) -> tuple[int, float]:
        """Returns how many routes were added, and the least reduced cost. May move the box."""
        routes = self.pricing.routes(duals, search)
        reduced = duals.reduced(routes)
        least = [float(reduced[routes[:, 0] == kind].min(initial=0)) for kind in (0, 1)]
        if (promise := duals.worth + float(np.dot(flights, least))) > self.promise:
            self.promise, self.node.duals = promise, duals.values[: len(self.node.duals)]
        order = np.argsort(reduced, kind="stable")[:NEW_ROUTES]
        return self.master.add_routes(routes[order[reduced[order] < NEGATIVE]]), min(least)

    def converge(self, prove: bool) -> Solution:
        """Until the node is closed or no route is missing; unless to `prove`, no very good one."""
        node, master, pricing, effort = self.node, self.master, self.pricing, self.effort
        search, width, self.promise = GUIDED if effort.exact_work else HEURISTIC, BOX, -np.inf
        while True:
            solution, boxed = self.solve(width)
            duals = Duals(master.tables, solution.duals, master.distance)
            flights = np.bincount(solution.routes[:, 0], solution.shares, 2) + 1
            prove |= (
                solution.value >= effort.best.cutoff - TAIL and not boxed and search != HEURISTIC
            )
            if search == GUIDED and effort.work > effort.guided_until:
                search = COMPLETE
            added, least = self._price(duals, search, flights)
            # A guided search also runs dry if its guide is stale, and a wide box then does harm.
            in_doubt = added < FEW and width > TRUSTED if boxed else prove and not added
            if in_doubt and not pricing.is_complete(search) and (search == GUIDED or not boxed):
                search = COMPLETE
                added, least = self._price(duals, search, flights)
            self.is_proof = pricing.is_complete(search) and not added
            if node.bound >= effort.best.cutoff:
                return solution
            if search == COMPLETE and (added or boxed):
                pricing.look_ahead()
                self.is_proof, search, self.promise = False, GUIDED, -np.inf
            if not prove and not boxed and least > -TAIL:
                return solution
            if not added and not boxed and not self._made_dearer(solution):
                return solution
            if search == HEURISTIC and added < FEW and not boxed:
                search = GUIDED
            if boxed and added < FEW:
                node.duals, width = duals.values[: len(node.duals)], 2 * width
