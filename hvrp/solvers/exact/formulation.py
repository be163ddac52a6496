"""The exact model: a two-index formulation with one layer of arcs per kind of helicopter.

docs/exact-model.md states it in symbols.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

import highspy
import numpy as np

from hvrp.errors import InputError
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan, Route, Stop
from hvrp.model.problem import KINDS, TOLERANCE, Aircraft, Array
from hvrp.model.shortfall import Reasons
from hvrp.search.highs import Highs

MAX_SITES = 200

Terms = Iterable[tuple[str, float]]
Arc = tuple[int, int]


def refuse_unfit(problem: Instance) -> Instance:
    if problem.sites > MAX_SITES:
        raise InputError(
            f"{problem.name} has {problem.sites:,} sites, and milp takes at most {MAX_SITES}; "
            "use a heuristic such as sisr"
        )
    return problem


class Model:
    """Named variables and rows.

    With `optional`, any need may go unserved at a price above every plan's distance. Without it,
    only those may that provably cannot be met.
    """

    def __init__(self, instance: Instance, optional: bool = False) -> None:
        self.instance, self.leg = instance, instance.distances()
        self.reasons = Reasons(instance, self.leg)
        self.columns: dict[str, tuple[float, float, float, bool]] = {}  # bounds, cost, binary
        self.rows: list[tuple[float, float, dict[str, float]]] = []
        self.arcs: dict[str, list[Arc]] = {}
        self.sites = range(1, instance.sites + 1)
        self.price = float(self.leg.max(axis=1).sum() + self.leg[0].sum()) * 2 + 1
        # A call without a need only ever helps where a detour is shorter than the direct leg.
        self._detours_pay = any(
            (self.leg[:, [k]] + self.leg[k] < self.leg - 1e-9).any() for k in self.sites
        )
        self._tighten_windows()
        for aircraft in instance.fleet:
            self._layer(aircraft)
        for site in self.sites:
            self._cover(site, optional)

    def variable(
        self, name: str, low: float = 0, high: float = 1, cost: float = 0, binary: bool = False
    ) -> None:
        self.columns[name] = (low, high, cost, binary)

    def row(self, low: float, terms: Terms, high: float) -> None:
        """`low <= terms <= high`. A variable that was never made counts as zero."""
        merged: defaultdict[str, float] = defaultdict(float)
        for name, factor in terms:
            merged[name] += factor
        self.rows.append(
            (low, high, {n: f for n, f in merged.items() if n in self.columns and abs(f) > 1e-9})
        )

    def _tighten_windows(self) -> None:
        instance, (opens, closes) = self.instance, self.instance.windows.T
        quickest = self.leg + instance.service[:, None]
        for via in self.sites:
            quickest = np.minimum(quickest, quickest[:, [via]] + quickest[via])
        horizon = opens.max() + (self.leg.max(axis=1) + instance.service).sum()
        self.day_ends = min(closes[0], horizon)
        self.opens = np.maximum(opens, opens[0] + quickest[0])
        self.closes = np.minimum(closes, self.day_ends - quickest[:, 0])

    def _may_pick_up(self, aircraft: Aircraft, site: int) -> bool:
        return bool(self.instance.casualties[site]) and aircraft in self.reasons.able(
            site, "casualties"
        )

    def _may_call(self, aircraft: Aircraft, site: int) -> bool:
        delivers = aircraft.kind == "transport"
        if not aircraft.count or self.opens[site] > self.closes[site] + TOLERANCE:
            return False
        if delivers and self.instance.supplies[site] > aircraft.payload + TOLERANCE:
            return False
        return (
            self._detours_pay
            or self._may_pick_up(aircraft, site)
            or (delivers and self.instance.needs_delivery(site))
        )

    def _layer(self, aircraft: Aircraft) -> None:
        instance, k = self.instance, aircraft.kind[0]
        sites = [site for site in self.sites if self._may_call(aircraft, site)]
        supplies = instance.supplies * (aircraft.kind == "transport")
        ready = self.opens + instance.service
        closes = np.append(self.day_ends, self.closes[1:])
        arcs = self.arcs[aircraft.kind] = [
            (i, j)
            for i in (0, *sites)
            for j in (0, *sites)
            if i != j
            and ready[i] + self.leg[i, j] <= closes[j] + TOLERANCE
            and supplies[i] + supplies[j] <= aircraft.payload + TOLERANCE
        ]
        for i, j in arcs:
            self.variable(f"x_{k}_{i}_{j}", cost=self.leg[i, j], binary=True)
        out = {i: [j for origin, j in arcs if origin == i] for i in (0, *sites)}
        into = {j: [i for i, target in arcs if target == j] for j in (0, *sites)}
        for i in sites:
            self.variable(f"y_{k}_{i}", binary=True)
            self.variable(f"t_{k}_{i}", self.opens[i], max(self.opens[i], self.closes[i]))
            if self._may_pick_up(aircraft, i):
                self.variable(f"z_{k}_{i}", binary=True)
                idle = self._detours_pay or (
                    aircraft.kind == "transport" and instance.needs_delivery(i)
                )
                self.row(-math.inf if idle else 0, [(f"z_{k}_{i}", 1), (f"y_{k}_{i}", -1)], 0)
            self.row(0, [(f"y_{k}_{i}", -1), *((f"x_{k}_{i}_{j}", 1) for j in out[i])], 0)
            self.row(0, [(f"y_{k}_{i}", -1), *((f"x_{k}_{h}_{i}", 1) for h in into[i])], 0)
        self.row(-math.inf, [(f"x_{k}_0_{j}", 1) for j in out[0]], aircraft.count)
        self._time(k, arcs, out, into)
        self._seats(aircraft, arcs, out, into)
        if supplies.any():
            self._load(aircraft, arcs, out, into)

    def _time(
        self, k: str, arcs: list[Arc], out: dict[int, list[int]], into: dict[int, list[int]]
    ) -> None:
        takes = self.leg + self.instance.service[:, None]
        opens, closes, size = self.opens, np.append(self.day_ends, self.closes[1:]), len(self.leg)
        for i, j in arcs:
            if not i or not j:
                continue
            arc = f"x_{k}_{i}_{j}"
            big = closes[i] + takes[i, j] - opens[j]
            if big > 0:
                self.row(
                    -math.inf,
                    [(f"t_{k}_{i}", 1), (f"t_{k}_{j}", -1), (arc, big)],
                    big - takes[i, j],
                )
            if i < j and f"x_{k}_{j}_{i}" in self.columns:
                for end in (i, j):
                    self.row(-math.inf, [(arc, 1), (f"x_{k}_{j}_{i}", 1), (f"y_{k}_{end}", -1)], 0)
            # Time cannot rule out a loop of legs that take none, so these get their own order.
            if takes[i, j] <= 1e-4 * max(big, 1):
                self.variable(f"o_{k}_{i}", 0, size)
                self.variable(f"o_{k}_{j}", 0, size)
                self.row(-math.inf, [(f"o_{k}_{i}", 1), (f"o_{k}_{j}", -1), (arc, size + 1)], size)
        for i in list(out)[1:]:
            pushed = [
                (f"x_{k}_{h}_{i}", -max(0, min(opens[h] + takes[h, i], closes[i]) - opens[i]))
                for h in into[i]
            ]
            self.row(opens[i], [(f"t_{k}_{i}", 1), *pushed], math.inf)
            pulled = [
                (f"x_{k}_{i}_{j}", max(0, closes[i] - max(closes[j] - takes[i, j], opens[i])))
                for j in out[i]
            ]
            self.row(-math.inf, [(f"t_{k}_{i}", 1), *pulled], max(opens[i], closes[i]))

    def _seats(
        self,
        aircraft: Aircraft,
        arcs: list[Arc],
        out: dict[int, list[int]],
        into: dict[int, list[int]],
    ) -> None:
        """Casualties flow along the arcs to the centre."""
        k, casualties = aircraft.kind[0], self.instance.casualties
        if not any(f"z_{k}_{i}" in self.columns for i in out):
            return
        sure = casualties * (aircraft.kind == "rescue" and not self._detours_pay)
        for i, j in arcs:
            if i:
                self.variable(f"c_{k}_{i}_{j}", 0, aircraft.seats)
                self.row(
                    -math.inf,
                    [(f"c_{k}_{i}_{j}", 1), (f"x_{k}_{i}_{j}", sure[j] - aircraft.seats)],
                    0,
                )
        for i in list(out)[1:]:
            flow = [(f"c_{k}_{i}_{j}", 1.0) for j in out[i]] + [
                (f"c_{k}_{h}_{i}", -1.0) for h in into[i]
            ]
            self.row(0, [*flow, (f"z_{k}_{i}", -casualties[i])], 0)

    def _load(
        self,
        aircraft: Aircraft,
        arcs: list[Arc],
        out: dict[int, list[int]],
        into: dict[int, list[int]],
    ) -> None:
        """Supplies flow along the arcs from the centre; what leaves a pickup must be little."""
        supplies = self.instance.supplies
        payload, limit = min(aircraft.payload, supplies.sum()), _pickup_limit(self.instance)
        for i, j in arcs:
            if j:
                self.variable(f"q_{i}_{j}", 0, payload)
                self.row(-math.inf, [(f"q_{i}_{j}", 1), (f"x_t_{i}_{j}", supplies[i] - payload)], 0)
        for i in list(out)[1:]:
            leaving = [(f"q_{i}_{j}", 1.0) for j in out[i]]
            self.row(
                0, [*leaving, *((f"q_{h}_{i}", -1) for h in into[i]), (f"y_t_{i}", supplies[i])], 0
            )
            most = payload - supplies[i]
            if f"z_t_{i}" in self.columns and limit < most:
                self.row(-math.inf, [*leaving, (f"z_t_{i}", most - limit)], most)

    def _cover(self, site: int, optional: bool) -> None:
        casualties = int(self.instance.casualties[site])
        for need, exists, served, weight in (
            ("supplies", self.instance.needs_delivery(site), [f"y_t_{site}"], 1),
            ("casualties", casualties, [f"z_t_{site}", f"z_r_{site}"], casualties * len(self.leg)),
        ):
            if exists and any(name in self.columns for name in served):
                if optional:
                    self.variable(f"u_{need}_{site}", cost=self.price * weight, binary=True)
                self.row(1, [(name, 1) for name in (*served, f"u_{need}_{site}")], 1)

    def decisions(self, plan: Plan) -> dict[str, float]:
        """The value of every binary variable in a plan."""
        ones = {f"u_{left.need}_{left.site}" for left in plan.unserved}
        ones.update(name for route in plan.routes for name in self.variables_of(route))
        return {name: float(name in ones) for name, column in self.columns.items() if column[3]}

    def variables_of(self, route: Route) -> list[str]:
        k, sites = route.kind[0], route.sites
        arcs = [f"x_{k}_{i}_{j}" for i, j in zip([0, *sites], [*sites, 0], strict=True)]
        pickups = [f"z_{k}_{stop.site}" for stop in route.stops if stop.pickup]
        return [*arcs, *pickups, *(f"y_{k}_{site}" for site in sites)]

    def routes(self, values: Array) -> list[Route]:
        chosen = {name for name, value in zip(self.columns, values, strict=True) if value > 0.5}
        routes = []
        for kind in KINDS:
            flown = [(i, j) for i, j in self.arcs[kind] if f"x_{kind[0]}_{i}_{j}" in chosen]
            following = dict(flown)
            for site in (j for i, j in flown if i == 0):
                stops = []
                while site:
                    stops.append(Stop(site, f"z_{kind[0]}_{site}" in chosen))
                    site = following[site]
                routes.append(Route(kind, tuple(stops)))
        return routes

    def highs(self) -> Highs:
        lp, index = highspy.HighsLp(), {name: k for k, name in enumerate(self.columns)}
        low, high, cost, binary = np.array(list(self.columns.values()), float).reshape(-1, 4).T
        rows = [row for row in self.rows if row[2]]
        lp.num_col_, lp.num_row_, lp.col_names_ = len(index), len(rows), list(index)
        lp.col_lower_, lp.col_upper_, lp.col_cost_ = low, high, cost
        lp.integrality_ = [
            highspy.HighsVarType.kInteger if b else highspy.HighsVarType.kContinuous for b in binary
        ]
        lp.row_lower_, lp.row_upper_ = [row[0] for row in rows], [row[1] for row in rows]
        lp.row_names_ = [f"r{k}" for k in range(len(rows))]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.cumsum([0, *(len(row[2]) for row in rows)])
        lp.a_matrix_.index_ = [index[name] for row in rows for name in row[2]]
        lp.a_matrix_.value_ = [factor for row in rows for factor in row[2].values()]
        solver = Highs()
        solver.passModel(lp)
        return solver


def _pickup_limit(instance: Instance) -> float:
    """The most that may be on board at a pickup.

    A solver's tolerances blur "strictly below", so this is the last multiple of the supplies'
    common unit that is below the limit.
    """
    limit = instance.pickup_below * instance.capacity - TOLERANCE
    amounts = [Fraction(repr(amount)) for amount in instance.supplies.tolist()]
    scale = math.lcm(*(amount.denominator for amount in amounts))
    unit = math.gcd(*(int(amount * scale) for amount in amounts)) / scale
    return math.floor(limit / unit) * unit if unit > 10 * TOLERANCE else limit
