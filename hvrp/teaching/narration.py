"""From a kernel's events to steps that a student can read."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

from hvrp.kernels import layout, trace
from hvrp.encoding.encoding import Encoding
from hvrp.model.plan import Route, Stop
from hvrp.model.problem import TOLERANCE, Array, casualties_in_words, number
from hvrp.model.timetable import aircraft_of, fly
from hvrp.teaching.recorder import Event

RULE_NAMES = ("", "window", "window", "capacity", "seats", "half load", "range")


@dataclass(frozen=True)
class Trial:
    """A position that was tried. `rule` is empty if it is allowed."""

    helicopter: str
    position: str
    cost: float
    rule: str = ""
    why: str = ""
    chosen: bool = False


@dataclass(frozen=True)
class Step:
    """One decision. `routes` are drawn; `base` are what their legs are compared with."""

    kind: str
    sentence: str
    distance: float
    routes: tuple[Route, ...]
    base: tuple[Route, ...]
    waiting: tuple[str, ...] = ()
    marked: tuple[int, ...] = ()  # sites
    focus: tuple[str, ...] = ()  # helicopters, whose timelines are shown
    trials: tuple[Trial, ...] = ()
    aside: tuple[Route, ...] = ()  # of another plan
    population: tuple[float, ...] = ()


def legs_of(routes: Iterable[Route]) -> set[tuple[str, int, int]]:
    return {
        (route.kind, *leg)
        for route in routes
        for leg in zip([0, *route.sites], [*route.sites, 0], strict=True)
    }


def _tenths(value: float | None) -> str:
    return number(round(value or 0, 1), 1)


class Narrator:
    """Collects steps. `genes` is always the plan of the last step that really happened."""

    def __init__(self, encoding: Encoding, genes: Array, exhaustive: bool = True) -> None:
        self.encoding, self.instance, self.genes = encoding, encoding.problem, genes
        self.exhaustive = exhaustive  # whether insertion surely takes the cheapest position
        self.steps: list[Step] = []
        self._trials: list[tuple[Event, Trial]] = []
        self._names = {
            route: f"{'TR'[kind - 1]}{rank}"
            for kind in (layout.TRANSPORT, layout.RESCUE)
            for rank, route in enumerate(encoding.routes_of_kind(kind), 1)
        }

    def flown(self, route: int, needs: list[int]) -> Route:
        return next(
            fly(
                self.instance,
                [
                    Route(
                        self.encoding.kind_of(route), self.encoding.stops(needs), self._names[route]
                    )
                ],
            )
        )

    def routes(self, genes: Array) -> tuple[Route, ...]:
        flights = self.encoding.flights(genes)[0]
        routes = [self.flown(route, needs) for route, needs in flights.items() if needs]
        return tuple(sorted(routes, key=lambda route: route.kind == "rescue"))

    def distance(self, genes: Array) -> float:
        return sum(route.distance or 0.0 for route in self.routes(genes))

    def say(
        self,
        kind: str,
        sentence: str,
        genes: Array | None = None,
        fresh: bool = False,
        **shown: object,
    ) -> None:
        """Add a step. With `fresh`, its plan is not compared with the one before."""
        before, self.genes = self.genes, self.genes if genes is None else genes
        routes = self.routes(self.genes)
        base = routes if fresh else self.routes(before)
        pieces = [
            self.encoding.pieces[need] for need in sorted(self.encoding.flights(self.genes)[1])
        ]
        waiting = tuple(f"{piece.site}{'+' * (piece.need == 'casualties')}" for piece in pieces)
        focus = tuple(route.helicopter for route in routes if route not in base)
        step = Step(
            kind,
            sentence[0].upper() + sentence[1:],
            self.distance(self.genes),
            routes,
            base,
            waiting,
            focus=focus,
        )
        self.steps.append(dataclasses.replace(step, **shown))  # type: ignore[arg-type]

    def site(self, need: int) -> int:
        return self.encoding.pieces[need].site if need < self.encoding.needs else 0

    def subject(self, need: int) -> str:
        piece = self.encoding.pieces[need]
        if piece.need == "supplies":
            return f"site {piece.site}"
        return f"the pickup at site {piece.site} ({casualties_in_words(piece.amount)})"

    def locate(self, stop: int, genes: Array) -> tuple[int, list[int], int]:
        """A stop's route, that route's needs, and the index just behind the stop and its rider."""
        flights = self.encoding.flights(genes)[0]
        if stop >= self.encoding.needs:
            route = (stop - self.encoding.needs) // 2
            return route, flights.get(route, []), 0
        route, needs = next(flight for flight in flights.items() if stop in flight[1])
        at = needs.index(stop) + 1
        return route, needs, at + (at < len(needs) and self.site(needs[at]) == self.site(stop))

    def objection(self, route: Route, rule: int) -> str:
        """What is wrong with a route, in its own numbers."""
        aircraft, closes = aircraft_of(self.instance, route), self.instance.windows[:, 1]
        if rule == layout.CAPACITY:
            return (
                f"the load is {number(route.supplies)}, above the capacity of "
                f"{number(aircraft.payload)}"
            )
        if rule == layout.SEATS:
            return f"it has {casualties_in_words(route.casualties)} for {aircraft.seats} seats"
        if rule == layout.HALF_LOAD:
            stop, limit = (
                next(s for s in route.stops if s.casualties),
                self.instance.pickup_below * aircraft.payload,
            )
            return (
                f"{number(stop.load or 0)} is on board at the pickup at site {stop.site}, not "
                f"below {number(limit)}"
            )
        home = Stop(0, start=route.landing)
        stop = next(
            (s for s in route.stops if (s.start or 0) > closes[s.site] + TOLERANCE / 2), home
        )
        late = (
            f"is reached at {_tenths(stop.start)}, after its window closes at "
            f"{number(closes[stop.site])}"
        )
        return f"{self.instance.label(stop.site)} {late}"

    def _trial(self, event: Event) -> tuple[Trial, Route]:
        route, needs, at = self.locate(event.other, event.genes)
        tentative = self.flown(route, [*needs[:at], event.need, *needs[at:]])
        ends = [str(self.site(needs[k])) if 0 <= k < len(needs) else "0" for k in (at - 1, at)]
        position = f"between {ends[0]} and {ends[1]}" if needs else "on a new route"
        position = "at its delivery" if event.kind == trace.TRIED_RIDE else position
        why = self.objection(tentative, event.rule) if event.rule else ""
        return Trial(
            tentative.helicopter, position, event.value, RULE_NAMES[event.rule], why
        ), tentative

    def _show_trial(self, event: Event, trial: Trial, tentative: Route) -> None:
        verdict = (
            f"but is refused ({trial.rule}): {trial.why}" if trial.rule else "and breaks no rule"
        )
        sentence = (
            f"{self.subject(event.need)} in {trial.helicopter}, {trial.position}, would add "
            f"{_tenths(trial.cost)} {verdict}."
        )
        routes = {route.helicopter: route for route in (*self.routes(self.genes), tentative)}
        trials = tuple(trial for _, trial in self._trials)
        self.say(
            "tried",
            sentence,
            routes=tuple(routes.values()),
            marked=(self.site(event.need),),
            focus=(trial.helicopter,),
            trials=trials,
        )

    def _placed(self, event: Event) -> None:
        tried = [(e, t) for e, t in self._trials if e.need == event.need]
        rides = event.kind == trace.BOARDED
        picked = next(
            (
                t
                for e, t in tried
                if e.other == event.other and (e.kind == trace.TRIED_RIDE) == rides
            ),
            None,
        )
        allowed = [t for _, t in tried if not t.rule]
        subject, self._trials = self.subject(event.need), []
        if event.kind == trace.UNPLACED:
            why = (
                "would make the plan too long to be accepted"
                if allowed
                else "finds no position that breaks no rule"
            )
            sentence = f"{subject} {why}, so it stays out."
        else:
            route, needs, _ = self.locate(event.need, event.genes)
            flown = self.flown(route, needs)
            if picked is None and tried:  # one empty route stands for all
                picked = next(
                    t
                    for _, t in tried
                    if t.position == "on a new route" and t.helicopter[0] == flown.helicopter[0]
                )
            if rides:
                load = next(
                    stop.load or 0 for stop in flown.stops if stop.site == self.site(event.need)
                )
                sentence = (
                    f"{subject} goes to {flown.helicopter}, which lands there anyway, has seats, "
                    f"and has {number(load)} left on board."
                )
            elif picked is None:
                sentence = (
                    f"{subject} opens the new route {flown.helicopter}, by chance, which adds "
                    f"{_tenths(event.value)}."
                )
            else:
                why = (
                    f"the cheapest of {len(allowed)} allowed"
                    if len(allowed) > 1
                    else "the only one allowed"
                )
                if picked.cost > min(t.cost for t in allowed) + 1e-9:
                    why = (
                        "a dearer position, which spares a rescue flight"
                        if self.exhaustive
                        else "the cheapest was passed over, by a blink or for the pickup's sake"
                    )
                sentence = (
                    f"{subject} goes into {flown.helicopter}, {picked.position}, adding "
                    f"{_tenths(event.value)}: {why}."
                )
        trials = sorted(
            (dataclasses.replace(t, chosen=t is picked) for _, t in tried), key=lambda t: t.cost
        )
        self.say(
            "placed", sentence, event.genes, marked=(self.site(event.need),), trials=tuple(trials)
        )

    def _ejected(self, event: Event) -> None:
        route, needs, _ = self.locate(event.need, self.genes)
        before = self.flown(route, needs)
        why, subject = self.objection(before, event.rule), self.subject(event.need)
        sentence = (
            f"{why}, so it is removed."
            if why.startswith(f"{subject} ")
            else f"In {before.helicopter} {why}, so {subject} is removed."
        )
        # The offending route is what there is to see, so the removal gets a step of its own.
        self.say("broken", sentence, marked=(self.site(event.need),), focus=(before.helicopter,))
        self.say(
            "ejected",
            f"{subject} now waits to be inserted again.",
            event.genes,
            marked=(self.site(event.need),),
        )

    def _removed(self, event: Event) -> None:
        reason = ""
        if event.other not in (layout.NONE, event.need) and self.site(event.other) != self.site(
            event.need
        ):
            apart = _tenths(self.instance.leg(self.site(event.other), self.site(event.need)))
            nearest = (
                f" is the nearest to the removed site {self.site(event.other)}, {apart} away, so it"
            )
            reason = (
                nearest
                if self.exhaustive
                else f" is in the string around site {self.site(event.other)}, so it"
            )
        change = self.distance(self.genes) - self.distance(event.genes)
        effect = f"saves {_tenths(change)}" if change >= -1e-9 else f"adds {_tenths(-change)}"
        self.say(
            "removed",
            f"{self.subject(event.need)}{reason} is removed, which {effect}.",
            event.genes,
            marked=(self.site(event.need),),
        )

    def follow(self, events: Iterable[Event], each_trial: bool = False) -> None:
        """Narrate the events that all operators share."""
        for event in events:
            if event.kind in (trace.TRIED, trace.TRIED_RIDE):
                trial, tentative = self._trial(event)
                self._trials.append((event, trial))
                if each_trial:
                    self._show_trial(event, trial, tentative)
            elif event.kind in (trace.INSERTED, trace.BOARDED, trace.UNPLACED):
                self._placed(event)
            elif event.kind == trace.EJECTED:
                self._ejected(event)
            elif event.kind == trace.REMOVED:
                self._removed(event)
            elif event.kind == trace.APPENDED:
                name = self._names[self.locate(event.need, event.genes)[0]]
                sentence = (
                    f"{self.subject(event.need)} is appended to {name}, and its old copy is "
                    "dropped."
                )
                self.say(
                    "appended",
                    sentence,
                    event.genes,
                    marked=(self.site(event.need),),
                    aside=self.steps[-1].aside,
                )
            elif event.kind == trace.SWAPPED:
                sites = self.site(event.need), self.site(event.other)
                self.say(
                    "swapped",
                    f"Sites {sites[0]} and {sites[1]} swap places.",
                    event.genes,
                    marked=sites,
                )
            elif event.kind == trace.TAILS_SWAPPED:
                one, other = (
                    self._names[self.locate(stop, self.genes)[0]]
                    for stop in (event.need, event.other)
                )
                self.say(
                    "swapped",
                    f"{one} and {other} exchange all that follows their gaps.",
                    event.genes,
                )
            elif event.kind == trace.ROUTE_CHOSEN:
                route = self.flown(*self.locate(event.other, event.genes)[:2])
                sentence = (
                    f"{route.helicopter} is drawn at random, and loses its {len(route.stops)} "
                    "stops."
                )
                self.say(
                    "chosen",
                    sentence.replace("1 stops", "1 stop") if len(route.stops) == 1 else sentence,
                    event.genes,
                    marked=tuple(route.sites),
                    focus=(route.helicopter,),
                )
