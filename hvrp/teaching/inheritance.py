"""Which parent gave each stop of a crossover's child."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from hvrp.model.plan import Route, Stop
from hvrp.teaching.steps import Step

Parents = Sequence[Sequence[Route]]


def _needs(route: Route, stop: Stop) -> list[str]:
    return [f"{stop.site}"] * (route.kind == "transport") + [f"{stop.site}+"] * stop.pickup


def _likeness(route: Route, site: int, parent: Sequence[Route]) -> float:
    """How like the parent's route through this site it is, or 0 if the site has moved in it."""
    theirs = next((r.sites for r in parent if r.kind == route.kind and site in r.sites), [])
    matcher, at = SequenceMatcher(None, route.sites, theirs), route.sites.index(site)
    is_kept = any(block.a <= at < block.a + block.size for block in matcher.get_matching_blocks())
    return matcher.ratio() * is_kept


def _guessed(step: Step, parents: Parents) -> dict[str, str]:
    """Routes that Python has put together leave no log, so their likeness must tell."""
    origin: dict[str, str] = {}
    for route in set(step.routes) - set(step.base):
        for stop in route.stops:
            a, b = (_likeness(route, stop.site, parent) for parent in parents)
            if a != b:
                origin |= dict.fromkeys(_needs(route, stop), "AB"[b > a])
    return origin


def with_origins(steps: Sequence[Step], parents: Parents) -> Iterator[Step]:
    """A need keeps its origin when repair moves it.

    A step `copy` or `kept` names, as `donor`, the parent from which its child started.
    """
    stops = [(route, stop) for parent in parents for route in parent for stop in route.stops]
    everything = [need for route, stop in stops for need in _needs(route, stop)]
    origin, host, children = dict.fromkeys(everything, "A"), "A", dict[str, dict[str, str]]()
    for step in steps:
        donor = ""
        if step.kind == "copy":
            origin, host = dict.fromkeys(everything, step.donor), step.donor
        elif step.kind == "kept":
            origin = children[step.donor]
        elif step.kind == "rewritten":
            origin = origin | _guessed(step, parents)
        elif step.aside:
            gift, mate = step.aside[0], "AB"[host == "A"]
            has_it = any(r.stops == gift.stops for r in parents["AB".index(mate)])
            donor = mate if has_it else host
            for stop in gift.stops:
                if step.kind == "appended" and stop.site in step.marked:
                    origin = origin | dict.fromkeys(_needs(gift, stop), donor)
        children[host] = origin
        yield dataclasses.replace(step, origin=origin, donor=donor)
