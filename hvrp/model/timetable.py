"""Fly routes on paper: the times, loads and distances that follow from an order of stops."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any

from hvrp.errors import InputError
from hvrp.model.plan import Plan, Route, Stop, Unserved
from hvrp.model.problem import KINDS, Aircraft, Problem
from hvrp.planner.model.scenario import Scenario


def make_plan(
    problem: Problem,
    routes: Iterable[Route],
    unserved: Iterable[Unserved] = (),
    *,
    keep_times: bool = False,
) -> Plan:
    """A plan with its times, loads and distance worked out. It may still break rules.

    With `keep_times`, a scenario's sorties fly no earlier than the times that they state.
    """
    routes = [route for route in routes if route.stops]
    for cause in unknowns(problem, routes):
        raise InputError(cause)
    flown = tuple(fly(problem, routes, keep_times))
    distance = sum(route.distance or 0.0 for route in flown)
    return Plan(problem.name, flown, float(distance), tuple(unserved), problem.rounding)


def unknowns(problem: Problem, routes: Iterable[Route]) -> Iterator[str]:
    """The sites, kinds and helicopters that the routes name and the problem lacks."""
    helicopters = problem.helicopters if isinstance(problem, Scenario) else None
    for number, route in enumerate(routes, 1):
        if route.kind not in KINDS:
            yield f"route {number} is of the unknown kind {route.kind!r}"
        if helicopters is not None and route.helicopter not in helicopters:
            yield f"route {number} is flown by {route.helicopter!r}, which is not in the fleet"
        for site in route.sites:
            if not isinstance(site, Integral) or not 1 <= site <= problem.sites:
                yield f"route {number} calls at site {site}, but the sites are 1 to {problem.sites}"


def aircraft_of(problem: Problem, route: Route) -> Aircraft:
    if isinstance(problem, Scenario):
        type_name = route.helicopter.rpartition("-")[0]
        return next(aircraft for aircraft in problem.fleet if aircraft.type == type_name)
    return problem.fleet[KINDS.index(route.kind)]


def fly(problem: Problem, routes: Iterable[Route], keep_times: bool = False) -> Iterator[Route]:
    """Each route at its earliest; with `keep_times`, no earlier than the times it states."""
    day_starts = float(problem.windows[0, 0])
    ready: dict[str, float] = {}
    flying: Counter[str] = Counter()
    for route in routes:
        aircraft = aircraft_of(problem, route)
        if isinstance(problem, Scenario):
            flown = _fly_one(problem, route, ready.get(route.helicopter, day_starts), keep_times)
            ready[route.helicopter] = (flown.landing or 0.0) + aircraft.turnaround
            yield dataclasses.replace(flown, type=aircraft.type)
        else:
            flying[route.kind] += 1
            name = route.helicopter or f"{route.kind[0].upper()}{flying[route.kind]}"
            yield dataclasses.replace(_fly_one(problem, route, day_starts, False), helicopter=name)


def _with_amounts(problem: Problem, kind: str, stop: Stop) -> Stop:
    site = int(stop.site)
    if isinstance(problem, Scenario):
        return Stop(site, stop.casualties > 0, stop.supplies, stop.casualties, problem.names[site])
    supplies = float(problem.supplies[site]) if kind == "transport" else 0.0
    return Stop(
        site, bool(stop.pickup), supplies, int(problem.casualties[site]) if stop.pickup else 0
    )


def _fly_one(problem: Problem, route: Route, ready: float, keep_times: bool) -> Route:
    pace = aircraft_of(problem, route).pace
    landings = [_with_amounts(problem, route.kind, stop) for stop in route.stops]
    takeoff = max(ready, route.takeoff or 0.0) if keep_times else ready
    if isinstance(problem, Scenario) and not (keep_times and route.takeoff is not None):
        # A crew waits at the centre, not at its first site.
        first = route.stops[0].site
        takeoff = max(takeoff, float(problem.windows[first, 0]) - problem.leg(0, first) * pace)
    load = sum(stop.supplies for stop in landings)
    here, clock, distance, seated, stops = 0, takeoff, 0.0, 0, []
    for stated, stop in zip(route.stops, landings, strict=True):
        leg = problem.leg(here, stop.site)
        arrival = clock + leg * pace
        start = max(
            arrival, float(problem.windows[stop.site, 0]), (keep_times and stated.start) or 0.0
        )
        clock = max(
            start + float(problem.service[stop.site]), (keep_times and stated.departure) or 0.0
        )
        load, seated = max(load - stop.supplies, 0.0), seated + stop.casualties
        times: dict[str, Any] = {"arrival": arrival, "start": start, "departure": clock}
        stops.append(dataclasses.replace(stop, **times, load=round(load, 9), seated=seated))
        here, distance = stop.site, distance + leg
    home = problem.leg(here, 0)
    landing = max(clock + home * pace, (keep_times and route.landing) or 0.0)
    return dataclasses.replace(
        route, stops=tuple(stops), takeoff=takeoff, landing=landing, distance=distance + home
    )
