"""What a new plan changes for each crew, what must be done at once, and why."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from hvrp.model.plan import Plan
from hvrp.model.problem import casualties_in_words
from hvrp.planner.model.check import cut_leg, legs_of
from hvrp.planner.model.globe import great_circle
from hvrp.planner.model.record import record_of
from hvrp.planner.model.scenario import SITE, Scenario
from hvrp.planner.output.measures import Measures, position
from hvrp.planner.output.orders import Sortie, sheets_of

SOON = 15  # minutes within which an order counts as due at once
SAME_KM = 0.02  # a stored take-off has whole seconds, so a position that follows from it is near


class Change(NamedTuple):
    """The sortie of this number, as it was and as it is; empty if it is new, or cancelled."""

    number: int
    was: Sortie
    now: Sortie


class Crew(NamedTuple):
    name: str
    changes: list[Change]
    due: float  # when the first of them takes effect
    at_once: str  # what to do about it, if that is soon


def _turn(scenario: Scenario, plan: Plan, name: str, now: float) -> str:
    """The way on for a helicopter that has been turned off its leg; empty for any other."""
    for route in (route for route in plan.routes if route.helicopter == name):
        for leg in legs_of(route):
            if leg.left < now <= (leg.stop.start or 0.0):
                here = cut_leg(scenario, route, leg, now)[1][0]
                at = [
                    k for k, point in enumerate(leg.stop.via) if great_circle(point, here) < SAME_KM
                ]
                if at:
                    ahead = [position(y, x) for x, y in leg.stop.via[at[-1] + 1 :]]
                    return ", then ".join([*ahead, scenario.names[leg.stop.site]])
    return ""


def _crew(scenario: Scenario, plan: Plan, name: str, old: list[Sortie], new: list[Sortie]) -> Crew:
    pairs = enumerate(zip_longest(old, new, fillvalue=()), 1)
    changes = [Change(number, was, now) for number, (was, now) in pairs if was != now]
    if not changes:
        return Crew(name, [], math.inf, "")
    time, (_, before, after) = plan.made_at or 0.0, changes[0]
    was, now = next(pair for pair in zip_longest(before, after) if pair[0] != pair[1])
    due = min(order.begins for order in (was, now) if order)
    if due > time + SOON:
        order = ""
    elif now is None:
        order = f"Stay on the ground. Cancelled: {was.text}."
    elif now.begins < time and (way := _turn(scenario, plan, name, time)):
        order = f"Turn off now, round a no-fly zone: fly to {way}."
    elif now is after[0] and now.begins > time + SOON:
        order = f"Do not take off at {scenario.clock(was.begins)}. Next, {now.text}."
    else:
        order = f"{now.text}."
    return Crew(name, changes, due, order)


def changes_by_crew(
    scenario: Scenario, earlier: Plan, plan: Plan, measures: Measures
) -> list[Crew]:
    """Whole sorties are compared, by their numbers. The most pressing crew is first."""
    old, new = (sheets_of(scenario, each, measures) for each in (earlier, plan))
    names = dict.fromkeys([*scenario.helicopters, *old])
    crews = [_crew(scenario, plan, name, old.get(name, []), new.get(name, [])) for name in names]
    return sorted(crews, key=lambda crew: (not crew.at_once.startswith("Turn"), crew.due))


def lost_visits(scenario: Scenario, earlier: Plan, plan: Plan) -> dict[int, list[str]]:
    """By site: the visits that it was promised, if it now gets fewer."""
    now, numbers = (
        plan.made_at or 0.0,
        {name.casefold(): k for k, name in enumerate(scenario.names)},
    )
    promised, kept = dict[int, list[str]](), Counter[int]()
    for route in plan.routes:
        kept.update(
            s.site for s in route.stops if (s.start or 0) >= now and (s.supplies or s.casualties)
        )
    for route in earlier.routes:
        for stop in route.stops:
            site = numbers.get(stop.name.casefold()) if stop.name else stop.site
            if site and (stop.start or 0.0) >= now and (stop.supplies or stop.casualties):
                visit = f"{route.helicopter} at {scenario.clock(stop.start or 0.0)}"
                promised.setdefault(site, []).append(visit)
    return {site: visits for site, visits in promised.items() if len(visits) > kept[site]}


def _fleet_reasons(scenario: Scenario, earlier: Plan, now: float) -> Iterator[str]:
    before = record_of(earlier).helicopters
    flying = {route.helicopter for route in earlier.routes if (route.landing or 0.0) >= now}
    for name, aircraft in scenario.helicopters.items():
        until = scenario.shift(aircraft)[1]
        if until <= now and (name in flying or until == now):
            yield f"{name} is grounded from {scenario.clock(until)}."
        elif before and name not in before:
            yield f"{name} has joined the fleet."
    for name in sorted({*before, *flying} - scenario.helicopters.keys()):
        yield f"{name} is no longer in the fleet."


def _place_reasons(
    scenario: Scenario, earlier: Plan, now: float, measures: Measures
) -> Iterator[str]:
    def in_words(kg: float, people: float) -> str:
        return f"{measures.weight(kg)} {measures.mass.symbol} and {casualties_in_words(people)}"

    stops = [stop for route in earlier.routes for stop in route.stops]
    points = {name.casefold(): point for name, point in record_of(earlier).places}
    awaited = {str(stop.name).casefold() for stop in stops if (stop.start or 0.0) >= now}
    kg, people = Counter[str](), Counter[str]()
    for stop in stops:
        kg.update({str(stop.name).casefold(): stop.supplies})
        people.update({str(stop.name).casefold(): stop.casualties})
    for left in earlier.unserved:
        (kg if left.need == "supplies" else people).update({str(left.name).casefold(): left.amount})
    rows = Counter(name.casefold() for name in scenario.names)
    for place, name in enumerate(scenario.names):
        key, closes = name.casefold(), scenario.windows[place, 1]
        needs = in_words(scenario.supplies[place], scenario.casualties[place])
        if rows[key] > 1:
            continue
        if scenario.roles[place] != SITE and points and key not in points:
            yield f"{name} is new ({scenario.roles[place]})."
        elif needs != (was := in_words(kg[key], people[key])):
            is_new = key not in points and not (kg[key] or people[key])
            yield (
                f"{name} is new: {needs}." if is_new else f"{name} now has {needs}, and had {was}."
            )
        if closes <= now and (key in awaited or closes == now):
            yield f"{name} has closed, at {scenario.clock(closes)}."
        if key in points and great_circle(points[key], scenario.point(place)) > SAME_KM:
            yield f"{name} has a new position, {position(*scenario.point(place)[::-1])}."
    for name in dict.fromkeys(s.name for s in stops if s.name and s.name.casefold() not in rows):
        yield f"{name} is no longer in the tables."


def reasons(scenario: Scenario, earlier: Plan, plan: Plan, measures: Measures) -> list[str]:
    """What is different about the day."""
    now, zones = plan.made_at or 0.0, record_of(earlier).choices.zones
    lines = [
        *_fleet_reasons(scenario, earlier, now),
        *_place_reasons(scenario, earlier, now, measures),
    ]
    if zones is not None:
        old, new = ({zone.shape: zone.name for zone in each} for each in (zones, scenario.zones))
        lines += [
            f"The no-fly zone {name} is new, or has a new outline."
            for shape, name in new.items()
            if shape not in old
        ]
        lines += [
            f"The no-fly zone {name} is lifted."
            for shape, name in old.items()
            if shape not in new and name not in new.values()
        ]
    return lines
