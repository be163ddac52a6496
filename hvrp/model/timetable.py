"""Fly routes on paper: the times, loads and distances that follow from an order of stops."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from numbers import Integral

from hvrp.errors import InputError
from hvrp.model.plan import Plan, Route, Stop, Unserved
from hvrp.model.problem import KINDS, Problem


def make_plan(
    instance: Problem, routes: Iterable[Route], unserved: Iterable[Unserved] = ()
) -> Plan:
    """A plan with its times, loads and distance worked out. It may still break rules."""
    routes = [route for route in routes if route.stops]
    for cause in unknowns(instance, routes):
        raise InputError(cause)
    flown = tuple(fly(instance, routes))
    distance = sum(route.distance or 0.0 for route in flown)
    cost = instance.cost_of(flown)
    return Plan(
        instance.name, flown, float(distance), tuple(unserved), instance.rounding, own_cost=cost
    )


def unknowns(problem: Problem, routes: Iterable[Route]) -> Iterator[str]:
    """The sites and kinds that the routes name and the problem lacks."""
    for number, route in enumerate(routes, 1):
        if route.kind not in KINDS:
            yield f"route {number} is of the unknown kind {route.kind!r}"
        for site in route.sites:
            if not isinstance(site, Integral) or not 1 <= site <= problem.sites:
                yield f"route {number} calls at site {site}, but the sites are 1 to {problem.sites}"


def fly(instance: Problem, routes: Iterable[Route]) -> Iterator[Route]:
    """Each route at its earliest."""
    flying: Counter[str] = Counter()
    for route in routes:
        flying[route.kind] += 1
        name = route.helicopter or f"{route.kind[0].upper()}{flying[route.kind]}"
        yield _fly_one(instance, route, name)


def _fly_one(instance: Problem, route: Route, name: str) -> Route:
    sites, takeoff = list(map(int, route.sites)), float(instance.windows[0, 0])
    unloads = [float(instance.supplies[s]) if route.kind == "transport" else 0.0 for s in sites]
    here, clock, distance, load, seated, stops = 0, takeoff, 0.0, sum(unloads), 0, []
    for site, supplies, stop in zip(sites, unloads, route.stops, strict=True):
        leg = instance.leg(here, site)
        casualties = int(instance.casualties[site]) * bool(stop.pickup)
        arrival = clock + leg
        start = max(arrival, float(instance.windows[site, 0]))
        clock = start + float(instance.service[site])
        load, seated = max(load - supplies, 0.0), seated + casualties
        times, aboard = (arrival, start, clock), (round(load, 9), seated)
        stops.append(Stop(site, bool(stop.pickup), supplies, casualties, None, *times, *aboard))
        here, distance = site, distance + leg
    home = instance.leg(here, 0)
    return Route(route.kind, tuple(stops), name, route.type, takeoff, clock + home, distance + home)
