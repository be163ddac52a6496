"""The checker: every rule in plain Python, sharing nothing with the kernels."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from hvrp.model.instance import Instance
from hvrp.model.plan import Plan, Route
from hvrp.model.problem import TOLERANCE, Problem, casualties_in_words, counted, number
from hvrp.planner.model.scenario import Scenario
from hvrp.model.timetable import aircraft_of, fly, unknowns

DISTANCE_TOLERANCE = 0.01
STATED_TIME_TOLERANCE = 1.0  # minutes, as people write times without seconds


@dataclass(frozen=True)
class Fault:
    """A broken rule: its short name, and what happened in the problem's own numbers."""

    rule: str
    message: str

    def __repr__(self) -> str:
        return f"{self.rule}: {self.message}"


def check(problem: Problem, plan: Plan, rounding: str | None = None) -> list[Fault]:
    """The rules that a plan breaks; empty when it is valid.

    A need that the plan lists as unserved breaks no rule. `rounding` defaults to the plan's.
    """
    rounding = rounding or plan.rounding
    if isinstance(problem, Instance) and rounding != problem.rounding:
        problem = problem.replace(rounding=rounding)
    routes = [route for route in plan.routes if route.stops]
    if faults := [Fault("unknown", cause) for cause in _unknowns(problem, plan, routes)]:
        return faults
    flown = list(fly(problem, routes, keep_times=True))
    for position, (stated, route) in enumerate(zip(routes, flown, strict=True), 1):
        broken = list(_route_faults(problem, route))
        if isinstance(problem, Scenario):
            broken += _sortie_faults(problem, stated, route)
        who = f"route {position} ({route.helicopter})"
        faults += [Fault(rule, f"{who} {message}") for rule, message in broken]
    if isinstance(problem, Instance):
        faults += _visit_faults(problem, plan, flown)
    faults += _need_faults(problem, plan, flown)
    distance = sum(route.distance or 0.0 for route in flown)
    if not abs(distance - plan.distance) <= DISTANCE_TOLERANCE:
        message = (
            f"the plan states {number(plan.distance)}, but its routes add up to {distance:.2f}"
        )
        faults.append(Fault("distance", message))
    return faults


def _unknowns(problem: Problem, plan: Plan, routes: list[Route]) -> Iterator[str]:
    yield from unknowns(problem, routes)
    for left in plan.unserved:
        if not 1 <= left.site <= problem.sites or left.need not in ("supplies", "casualties"):
            yield f"the unserved {left.need} of site {left.site} do not exist"


def _late(problem: Problem, time: float, site: int) -> str:
    closes = problem.windows[site, 1]
    reached, limit = problem.clock(time), problem.clock(closes)
    if reached == limit:
        reached += f" (late by {time - closes:.2g})"
    return f"reaches {problem.label(site)} at {reached}, after its window closes at {limit}"


def _route_faults(problem: Problem, route: Route) -> Iterator[tuple[str, str]]:
    aircraft = aircraft_of(problem, route)
    if route.supplies > aircraft.payload + TOLERANCE:
        carried, most = number(route.supplies, 6), number(aircraft.payload, 6)
        yield "capacity", f"carries {carried} of supplies, but its capacity is {most}"
    if route.casualties > aircraft.seats:
        seats = counted(aircraft.seats, "seat")
        yield "seats", f"takes {casualties_in_words(route.casualties)}, but has {seats}"
    if (route.distance or 0.0) > aircraft.range + TOLERANCE:
        yield (
            "range",
            f"flies {route.distance:.2f} km, but its range is {number(aircraft.range)} km",
        )
    limit = problem.pickup_below * aircraft.payload
    for stop in route.stops:
        assert stop.start is not None and stop.load is not None
        if stop.start > problem.windows[stop.site, 1] + TOLERANCE:
            yield "window", _late(problem, stop.start, stop.site)
        if stop.casualties and aircraft.kind == "transport" and stop.load > limit - TOLERANCE:
            where = f"picks up at {problem.label(stop.site)} with {number(stop.load)} on board"
            yield "half load", f"{where}, which is not below {number(limit)}"
    if route.landing is not None and route.landing > problem.windows[0, 1] + TOLERANCE:
        yield "window", _late(problem, route.landing, 0)


def _sortie_faults(scenario: Scenario, stated: Route, flown: Route) -> Iterator[tuple[str, str]]:
    """What only an edited sortie gets wrong: the facts that it states twice."""
    aircraft = aircraft_of(scenario, stated)
    if stated.kind != aircraft.kind or stated.type not in (None, aircraft.type):
        yield "fleet", f"is a {aircraft.kind} helicopter of type {aircraft.type}, not as stated"
    times = [("take-off", stated.takeoff, flown.takeoff)]
    for said, stop in zip(stated.stops, flown.stops, strict=True):
        if said.name not in (None, stop.name):
            yield "unknown", f"calls site {stop.site} {said.name!r}, but that is {stop.name!r}"
        if said.supplies < 0 or said.casualties < 0:
            yield "need", f"has a negative amount at {stop.name}"
        for event in ("arrival", "start", "departure"):
            times.append((f"{event} at {stop.name}", getattr(said, event), getattr(stop, event)))
    for event, written, possible in [*times, ("landing", stated.landing, flown.landing)]:
        if (
            written is not None
            and possible is not None
            and written < possible - STATED_TIME_TOLERANCE
        ):
            yield (
                "times",
                (
                    f"states {scenario.clock(written)} for its {event}, "
                    f"which cannot be before {scenario.clock(possible)}"
                ),
            )
            break


def _visit_faults(instance: Instance, plan: Plan, routes: list[Route]) -> Iterator[Fault]:
    visits = Counter((route.kind, site) for route in routes for site in route.sites)
    for (kind, site), count in visits.items():
        if count > 1:
            yield Fault("visits", f"site {site} gets {count} {kind} visits; one is allowed")
    excused = {left.site for left in plan.unserved if left.need == "supplies"}
    for site in range(1, instance.sites + 1):
        has_no_need = not instance.supplies[site] and not instance.casualties[site]
        if has_no_need and not visits["transport", site] and site not in excused:
            yield Fault("visits", f"site {site} gets no transport visit")
    for aircraft in instance.fleet:
        flying = sum(route.kind == aircraft.kind for route in routes)
        if flying > aircraft.count:
            fleet = f"but the fleet has {aircraft.count}"
            yield Fault(
                "fleet", f"the plan uses {counted(flying, aircraft.kind + ' helicopter')}, {fleet}"
            )


def _need_faults(problem: Problem, plan: Plan, routes: list[Route]) -> Iterator[Fault]:
    for need in ("supplies", "casualties"):
        served: defaultdict[int, float] = defaultdict(float)
        listed: defaultdict[int, float] = defaultdict(float)
        for stop in (stop for route in routes for stop in route.stops):
            served[stop.site] += getattr(stop, need)
        for left in plan.unserved:
            listed[left.site] += left.amount if left.need == need else 0
        for site, amount in enumerate(getattr(problem, need).tolist()):
            missing = amount - served[site] - listed[site]
            if listed[site] < 0 or not abs(missing) <= TOLERANCE * max(1, amount * 1e-6):
                verb = "delivered" if need == "supplies" else "picked up"
                yield Fault(
                    need,
                    f"{problem.label(site)} has {number(amount, 6)}, but {number(served[site], 6)} "
                    f"are {verb} and {number(listed[site], 6)} listed as unserved",
                )
