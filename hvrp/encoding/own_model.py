"""A user's own cost and rules as the kernels see them: addresses, a unit, and a shortlist."""

from __future__ import annotations

import math

import numpy as np

from hvrp.encoding.compiling import address_of, pointer_to
from hvrp.kernels import layout
from hvrp.kernels.calibration import sample_positions
from hvrp.kernels.layout import Data, Own, State
from hvrp.kernels.own_insertion import FORBIDDEN
from hvrp.kernels.records import new_table
from hvrp.model import own
from hvrp.model.instance import Instance
from hvrp.model.plan import Route, Stop
from hvrp.model.problem import KINDS

SAMPLE = 200  # needs whose positions are compared
RIVALS = 5  # the cheapest positions of a need, whose spread is the measure of a cost's unit
COVERED = 0.9  # the share of needs whose cheapest position a shortlist holds
FEWEST_LISTED = 6


class OwnModel:
    """Of an instance that has none, it is only the empty tables."""

    def __init__(self, instance: Instance) -> None:
        self.instance, cost = instance, instance.cost or own.distance
        terms = cost.terms if isinstance(cost, own.Weighted) else [(1.0, cost)]
        self.functions = [(rule, True, 0.0) for rule in instance.rules.values()]
        self.functions += [
            (term, False, weight) for weight, term in terms if instance.has_own_model
        ]
        self._pointers = [pointer_to(function, is_rule) for function, is_rule, _ in self.functions]
        table, model = new_table(len(self.functions), layout.FUNCTION), new_table(1, layout.MODEL)
        table["address"] = list(map(address_of, self._pointers))
        table["weight"] = [weight for *_, weight in self.functions]
        model["factor"] = model["shortlist"] = 1
        self.tables = Own(
            table, model, np.zeros(3 + 2 * instance.sites * bool(self.functions), np.int64)
        )

    @property
    def factor(self) -> float:
        return float(self.tables.model["factor"][0])

    def is_outdated(self) -> bool:
        """Whether a value or a helper that a compiled function names has changed since."""
        now = (pointer_to(function, is_rule) for function, is_rule, _ in self.functions)
        return any(new is not old for new, old in zip(now, self._pointers, strict=True))

    def raise_failure(self) -> None:
        """If a function has failed in a kernel, call it again in Python for the cause."""
        if not self.tables.failure[0]:
            return
        number, kind, size, *spelled = self.tables.failure.tolist()
        self.tables.failure[0] = 0
        stops = tuple(Stop(spelled[2 * k], spelled[2 * k + 1] > 0) for k in range(size))
        route = own.flown_of(self.instance.timetable([Route(KINDS[kind - 1], stops)])[0])
        function, is_rule, _ = self.functions[number - 1]
        own.value_of(function, is_rule, route)
        raise own.failure(function, is_rule, route, "raised an error or gave NaN in the search")

    def calibrate(self, data: Data, greedy: State) -> float:
        """Set the unit and the shortlist by a greedy plan's other positions for its needs.

        Returns the size of that plan's cost, in the new unit.
        """
        spreads, ranks, model = [], [], self.tables.model
        costs = np.abs(greedy.route["length"])
        distance = greedy.stop["flown"][greedy.route["end"][greedy.route["size"] > 0]].sum()
        added, detours = np.zeros((2, len(greedy.scratch.positions)))
        for need in range(0, data.needs, 1 + data.needs // SAMPLE):
            count = sample_positions(data, greedy, need, added, detours)
            allowed = np.abs(added[:count]) < FORBIDDEN / 2
            cost, detour = added[:count][allowed], detours[:count][allowed]
            if len(cost) > 1:
                spreads.append([np.ptp(np.sort(each)[:RIVALS]) for each in (detour, cost)])
                ranks.append(
                    (detour < detour[cost <= cost.min() + 1e-9 * np.ptp(cost)].min()).sum()
                )
        self.raise_failure()
        usual = np.median(spreads, axis=0) if spreads else (0, 0)
        sizes = next((pair for pair in (usual, (distance, costs.sum())) if min(pair) > 0), (1, 1))
        model["factor"] = 2.0 ** round(math.log2(sizes[0] / sizes[1]))
        model["shortlist"] = FEWEST_LISTED + np.quantile(ranks or [0], COVERED)
        model["is_max"] = self.instance.total == "max"
        if model["is_max"][0]:  # where a route has room matters more than the detour
            model["shortlist"] = len(added)
        return float(costs.sum() * self.factor)
