"""Why a need is unserved. Impossibility is claimed only where it is proved."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from hvrp.model.instance import Instance
from hvrp.model.plan import Unserved
from hvrp.model.problem import TOLERANCE, Aircraft, Array, Problem, casualties_in_words, number
from hvrp.planner.model.scenario import Scenario


class Reasons:
    """What keeps each need of one problem from being served."""

    def __init__(self, problem: Problem, distances: Array) -> None:
        self.problem, self.distances = problem, distances

    def carriers(self, need: str) -> list[Aircraft]:
        """The types in the fleet that can hold any of this need."""
        fleet = [aircraft for aircraft in self.problem.fleet if aircraft.count]
        if need == "supplies":
            weightless = isinstance(self.problem, Instance)
            return [a for a in fleet if a.kind == "transport" and (a.payload > 0 or weightless)]
        share = self.problem.pickup_below
        return [
            a for a in fleet if a.seats and (a.kind == "rescue" or share * a.payload > TOLERANCE)
        ]

    def able(self, site: int, need: str) -> list[Aircraft]:
        """The types that could serve some of this need if they had nothing else to do."""
        return [a for a in self.carriers(need) if not self._obstacle(site, need, a)]

    def explain(self, site: int, need: str, amount: float) -> Unserved:
        reason, remedy = self._reason(site, need)
        if isinstance(self.problem, Scenario):
            return Unserved(site, need, amount, reason, remedy, self.problem.names[site])
        return Unserved(site, need, amount, reason)

    def _reason(self, site: int, need: str) -> tuple[str, str]:
        carriers = self.carriers(need)
        if not carriers:
            wanted = "transport helicopter" if need == "supplies" else "helicopter with seats"
            return f"no helicopter in the fleet may carry {need}", f"add a {wanted}"
        if able := self.able(site, need):
            opens, closes = map(self.problem.clock, self.problem.windows[site])
            fleet = " and ".join(f"{a.count} {a.type}" for a in able)
            reason = f"no room was found between {opens} and {closes} with {fleet} helicopters"
            if isinstance(self.problem, Scenario):
                reason = f"no helicopter free: {reason}"
            types = " or ".join(a.type for a in able)
            return (
                reason,
                f"add a {types} helicopter, widen the window or raise the site's priority",
            )
        # The type that comes closest says most about what would help.
        distance = self._outward[site] + self._homeward[site]
        in_range = [a for a in carriers if distance <= a.range + TOLERANCE]
        closest = min(in_range, key=lambda a: (a.pace, -a.seats), default=None)
        obstacle = self._obstacle(site, need, closest or max(carriers, key=lambda a: a.range))
        assert obstacle is not None
        return obstacle

    def _obstacle(self, site: int, need: str, aircraft: Aircraft) -> tuple[str, str] | None:
        problem, clock = self.problem, self.problem.clock
        if isinstance(problem, Instance):
            supplies, casualties = problem.supplies[site], problem.casualties[site]
            if aircraft.kind == "transport" and supplies > aircraft.payload + TOLERANCE:
                most = number(aircraft.payload, 6)
                return f"needs {number(supplies, 6)}, but a helicopter carries at most {most}", ""
            if need == "casualties" and casualties > aircraft.seats:
                together = f"{casualties_in_words(casualties)} must leave together"
                return f"{together}, but a helicopter seats at most {aircraft.seats}", ""
        if self._timely(site, aircraft, self.distances[0, site], self.distances[site, 0]):
            return None
        out, home = self._outward[site], self._homeward[site]
        if self._timely(site, aircraft, out, home):
            return None
        if out + home > aircraft.range + TOLERANCE:
            return (
                f"out of range: the round trip is {out + home:.1f} km, "
                f"and the longest range is {number(aircraft.range)} km",
                f"add a helicopter with {np.ceil(out + home):.0f} km of range, or use a nearer "
                "base",
            )
        arrival, back = self._times(site, aircraft, out, home)
        closes, day_ends = problem.windows[site, 1], problem.windows[0, 1]
        early, late = (
            ("window too early: ", "window too late: ")
            if isinstance(problem, Scenario)
            else ("", "")
        )
        if arrival > closes + TOLERANCE:
            return (
                f"{early}closes at {clock(closes)}, cannot be reached before {clock(arrival)}",
                f"keep the site open until {clock(np.ceil(arrival))}, or start the day earlier",
            )
        return (
            f"{late}cannot be back before {clock(back)}, "
            f"and the centre closes at {clock(day_ends)}",
            f"fly until {clock(np.ceil(back))}, or open the site earlier",
        )

    def _times(self, site: int, aircraft: Aircraft, out: float, home: float) -> tuple[float, float]:
        arrival = self.problem.windows[0, 0] + out * aircraft.pace
        start = max(arrival, self.problem.windows[site, 0])
        return arrival, start + self.problem.service[site] + home * aircraft.pace

    def _timely(self, site: int, aircraft: Aircraft, out: float, home: float) -> bool:
        arrival, back = self._times(site, aircraft, out, home)
        closes = self.problem.windows[:, 1]
        return (
            max(arrival - closes[site], back - closes[0], out + home - aircraft.range) <= TOLERANCE
        )

    @cached_property
    def _outward(self) -> Array:
        return self._shortest(self.distances)

    @cached_property
    def _homeward(self) -> Array:
        return self._shortest(self.distances.T)

    def _shortest(self, legs: Array) -> Array:
        """Least travel from the centre (Dijkstra): where legs are not metric, a detour may win."""
        least, problem = legs[0].copy(), self.problem
        if isinstance(problem, Instance) and (
            problem.matrix is not None or problem.rounding != "exact"
        ):
            settled = np.zeros(len(least))
            for _ in range(len(least)):
                via = int(np.argmin(least + settled))
                settled[via] = np.inf
                np.minimum(least, least[via] + problem.service[via] + legs[via], out=least)
        return least
