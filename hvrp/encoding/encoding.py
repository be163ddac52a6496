"""The boundary between Python and the kernels: problems to arrays, chromosomes to plans."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from hvrp.kernels import layout
from hvrp.kernels.layout import END, NONE, NOWHERE, SLACK, WAITING, Best, Data, Log, State
from hvrp.encoding.need_table import fill_needs, most_sorties, split_needs
from hvrp.encoding.neighbours import neighbours
from hvrp.model.plan import Plan, Route, Stop
from hvrp.model.problem import KINDS, TOLERANCE, Aircraft, Array, Problem
from hvrp.planner.model.scenario import Scenario
from hvrp.model.shortfall import Reasons
from hvrp.model.timetable import make_plan

Flights = dict[int, list[int]]  # the needs on each route, in order


class Encoding:
    """One problem as the kernels see it. Every index that reaches a kernel is made here."""

    def __init__(self, problem: Problem, initial: Plan | None = None) -> None:
        self.problem = problem
        distance = problem.distances()
        self.reasons = Reasons(problem, distance)
        self.pieces, self.hopeless = split_needs(problem, self.reasons, initial)
        self.needs = needs = len(self.pieces)
        self._helicopters, stride = self._routes_of_fleet(distance)
        self._route = self._route_table(stride)
        need = np.zeros(needs + 2 * len(self._route), layout.NEED)
        fill_needs(need[:needs], problem, self.pieces, SLACK)
        starts, ends = need[needs::2], need[needs + 1 :: 2]
        # A sortie begins with a turnaround, which the day's first is given for free.
        starts["service"][1:] = [aircraft.turnaround for _, aircraft in self._helicopters]
        starts["opens"], starts["closes"] = problem.windows[0, 0] - starts["service"], np.inf
        ends["opens"], ends["closes"] = -np.inf, problem.windows[0, 1] + SLACK
        need["partner"][needs:] = NONE
        has_matrix = getattr(problem, "matrix", None) is not None
        inbound = np.ascontiguousarray(distance.T) if has_matrix else distance
        self.pace = min((aircraft.pace for aircraft in problem.fleet), default=1.0)
        near = np.zeros((needs, 0), np.uint32)
        penalty = 2.0 * (needs + 1) * max(float(distance.max()), 1.0)
        self.data = Data(
            distance, inbound, need, near, needs, bool(problem.casualties.any()), stride, penalty
        )
        self.tiers = max(2, int(need["tier"].max()) + 1)

    def _routes_of_fleet(self, distance: Array) -> tuple[list[tuple[str, Aircraft]], int]:
        """The helicopter of each route from route 1 on, and the stride between its sorties."""
        problem = self.problem
        if isinstance(problem, Scenario) and self.pieces:
            sites = [piece.site for piece in self.pieces]
            shortest = float(distance[0, sites].min()), float(problem.service[sites].min())
            sorties = max(most_sorties(problem, aircraft, *shortest) for aircraft in problem.fleet)
            helicopters = list(problem.helicopters.items())
            return helicopters * (2 * min(sorties, self.needs) + 3), len(helicopters)
        # The kinds alternate, so that the routes in use are the first ones.
        groups = sum(piece.need == "casualties" for piece in self.pieces)
        most = {"transport": self.needs, "rescue": groups}
        ranks = range(self.needs)
        return [("", a) for k in ranks for a in problem.fleet if k < min(a.count, most[a.kind])], 0

    def _route_table(self, stride: int) -> Array:
        route = np.zeros(len(self._helicopters) + 1, layout.ROUTE)
        numbers = np.arange(len(route))
        route["start"], route["end"] = self.needs + 2 * numbers, self.needs + 2 * numbers + 1
        route["first_pickup"] = route["first_late"] = NONE
        route["room"][NOWHERE] = -1
        fleet, real = [aircraft for _, aircraft in self._helicopters], route[1:]
        payload = np.array([aircraft.payload for aircraft in fleet])
        real["kind"] = [1 + KINDS.index(aircraft.kind) for aircraft in fleet]
        real["seats"], real["pace"] = [a.seats for a in fleet], [a.pace for a in fleet]
        real["range"] = [aircraft.range + SLACK for aircraft in fleet]
        real["capacity"] = real["room"] = payload + SLACK
        limit = self.problem.pickup_below * payload - 2 * TOLERANCE + SLACK
        real["pickup_limit"] = np.where(real["kind"] == layout.RESCUE, np.inf, limit)
        real["pickup_room"] = np.inf
        if stride:
            route["unlocks"] = np.minimum(numbers + stride + 1, len(route))
            real["kind"][stride:] = 0
        else:
            for kind in (layout.TRANSPORT, layout.RESCUE):
                mine = np.flatnonzero(route["kind"] == kind)
                route["unlocks"][mine] = np.append(mine[1:], mine[-1:]) + 1
        return route

    def with_neighbours(self, count: int, waiting: float) -> Data:
        """The data with its `near` lists filled in, for the searches that use them."""
        data = self.data
        return data._replace(
            near=neighbours(
                data.distance, data.inbound, data.need[: self.needs], count, self.pace, waiting
            )
        )

    def routes_of_kind(self, kind: int) -> list[int]:
        return list(np.flatnonzero(self._route["kind"] == kind).tolist())

    def kind_of(self, route: int) -> str:
        return self._helicopters[route - 1][1].kind

    def new_state(self, log: Log | None = None) -> State:
        """Empty routes, and no need present: `clear` or `decode` brings them in."""
        need, route = self.data.need, self._route.copy()
        stop = np.zeros(len(need), layout.STOP)
        stop["site"], stop["queued"] = need["site"], NONE
        starts, ends = stop[self.needs :: 2], stop[self.needs + 1 :: 2]
        starts["next"], ends["previous"] = route["end"], route["start"]
        ends["next"], starts["previous"] = route["end"], route["start"]
        starts["route"] = ends["route"] = np.arange(len(route))
        starts["earliest"], starts["leave"] = (
            need["opens"][self.needs :: 2],
            self.problem.windows[0, 0],
        )
        starts["latest"] = ends["latest"] = need["closes"][self.needs + 1 :: 2]
        tally = np.zeros(8, layout.TALLY)[:1]  # padded, so that threads share no cache line
        tally["horizon"] = min(len(route), 1 + (self.data.stride or len(KINDS)))
        waiting, queue = np.zeros((2, self.needs + 1), np.uint32)
        missing = np.zeros(self.tiers + 16, np.int64)[: self.tiers]
        return State(
            stop, route, tally, waiting, missing, np.zeros(len(route), np.uint32), queue, log
        )

    def new_genes(self, *count: int) -> Array:
        """Room for one chromosome, or for `count` of them."""
        return np.full((*count, 2 * self.needs + 2), END, np.int32)

    def new_best(self) -> Best:
        """A record that any plan beats."""
        score = np.array([(np.inf, 0)], layout.SCORE)
        return Best(self.genes({}, range(self.needs)), np.full(self.tiers, 2**62), score)

    def genes(self, flights: Flights, waiting: Iterable[int]) -> Array:
        spelled = [
            g
            for route, needs in sorted(flights.items())
            if needs
            for g in (self.needs + 2 * route, *needs)
        ]
        spelled += [WAITING, *waiting]
        genes = self.new_genes()
        genes[: len(spelled)] = spelled
        return genes

    def flights(self, genes: Array) -> tuple[Flights, list[int]]:
        """The inverse of `genes`."""
        flights: Flights = {}
        waiting: list[int] = []
        current = waiting
        for gene in genes.tolist():
            if gene == END:
                break
            if gene == WAITING:
                current = waiting
            elif gene >= self.needs:
                current = flights.setdefault((gene - self.needs) // 2, [])
            else:
                current.append(gene)
        return flights, waiting

    def renumbered(self, flights: list[tuple[int, list[int]]]) -> Flights:
        """Routes of several plans of an instance as one, as far as the fleet goes."""
        free = {name: iter(self.routes_of_kind(kind)) for kind, name in enumerate(KINDS, 1)}
        numbers = [next(free[self.kind_of(route)], NOWHERE) for route, _ in flights]
        return {
            number: needs for number, (_, needs) in zip(numbers, flights, strict=True) if number
        }

    def stops(self, needs: list[int]) -> tuple[Stop, ...]:
        """Needs of one site in a row make one stop."""
        stops = []
        for site, group in groupby((self.pieces[need] for need in needs), lambda piece: piece.site):
            amounts = {"supplies": 0.0, "casualties": 0.0}
            for piece in group:
                amounts[piece.need] += piece.amount
            casualties = round(amounts["casualties"])
            stops.append(Stop(site, casualties > 0, round(amounts["supplies"], 9), casualties))
        return tuple(stops)

    def plan(self, genes: Array) -> Plan:
        flights, waiting = self.flights(genes)
        stride = self.data.stride
        order = sorted(
            flights, key=lambda r: ((r - 1) % stride if stride else self.kind_of(r) == "rescue", r)
        )
        routes = [
            Route(self.kind_of(r), self.stops(flights[r]), self._helicopters[r - 1][0])
            for r in order
        ]
        left: defaultdict[tuple[int, str], float] = defaultdict(float)
        for site, need, amount in [*self.hopeless, *(self.pieces[need] for need in waiting)]:
            left[site, need] += amount
        unserved = [
            self.reasons.explain(
                site, need, round(amount, 9) if need == "supplies" else round(amount)
            )
            for (site, need), amount in sorted(left.items())
        ]
        return make_plan(self.problem, routes, unserved)

    def genes_of(self, plan: Plan) -> Array:
        """As much of any plan as makes sense here; the rest waits. It may still break rules."""
        unused: defaultdict[tuple[int, str], list[int]] = defaultdict(list)
        for index, piece in enumerate(self.pieces):
            unused[piece.site, piece.need].append(index)
        free: defaultdict[str, list[int]] = defaultdict(list)
        stride = self.data.stride
        for number, (name, aircraft) in enumerate(self._helicopters, 1):
            if not stride or (number - 1) // stride % 2:
                free[name or aircraft.kind].append(number)
        flights: Flights = {}
        for route in plan.routes:
            if slots := free[route.helicopter if stride else route.kind]:
                needs = [
                    n
                    for stop in route.stops
                    for n in self._claim(stop, self.kind_of(slots[0]), unused)
                ]
                flights |= {slots.pop(0): needs} if needs else {}
        return self.genes(flights, sorted(need for needs in unused.values() for need in needs))

    def _claim(
        self, stop: Stop, kind: str, unused: dict[tuple[int, str], list[int]]
    ) -> Iterator[int]:
        deliveries, groups = unused[stop.site, "supplies"], unused[stop.site, "casualties"]
        if self.data.stride:
            for pool, amount in (
                (deliveries, stop.supplies * (kind == "transport")),
                (groups, stop.casualties),
            ):
                while pool and self.pieces[pool[0]].amount <= amount + TOLERANCE:
                    amount -= self.pieces[pool[0]].amount
                    yield pool.pop(0)
            return
        delivers = kind == "transport" and bool(deliveries)
        if delivers:
            yield deliveries.pop()
        if (
            stop.pickup
            and groups
            and (delivers or self.data.need[groups[0]]["kinds"] & (1 + KINDS.index(kind)))
        ):
            yield groups.pop()
