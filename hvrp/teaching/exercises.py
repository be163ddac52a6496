"""Exercises: each tries a student's function on a few cases, and answers with one useful hint."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hvrp import operators as op
from hvrp.errors import InputError
from hvrp.io.instances import load
from hvrp.solvers.own_errors import brief_of
from hvrp.teaching.lessons import complete_plan
from hvrp.teaching.words import EXERCISES, chosen

Finding = tuple[str, dict[str, Any]]  # the key of a hint, and its facts
TRIES = 12  # on each of three instances


@dataclass(frozen=True)
class Verdict:
    passed: bool
    hint: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{'Right' if self.passed else 'Not yet'}. {self.hint}"


def _others_kept(a: op.Solution, result: op.Solution) -> Iterator[Finding]:
    expected = op.remove(a, result.waiting).routes
    for route in set(expected) - set(result.routes):
        yield "others changed", {"route": route}


def _shortest_route(a: op.Solution, b: op.Solution, result: op.Solution) -> Iterator[Finding]:
    fewest, gone = min(map(len, a.routes)), set(result.waiting)
    if gone not in [set(route) for route in a.routes]:
        yield "not a route", {"gone": sorted(gone)}
    if len(gone) != fewest:
        yield "not the fewest", {"size": len(gone), "fewest": fewest}
    if set(result.routes) not in [set(a.routes) - {route} for route in a.routes]:
        yield from _others_kept(a, result)


def _worst_site(a: op.Solution, b: op.Solution, result: op.Solution) -> Iterator[Finding]:
    if len(result.waiting) != 1:
        yield "not one", {"gone": list(result.waiting)}
    savings = {
        site: a.distance - op.remove(a, [site]).distance for route in a.routes for site in route
    }
    best, mine = max(savings, key=lambda site: savings[site]), result.waiting[0]
    if savings[mine] < savings[best] - 1e-9:
        least = savings[mine] < min(savings.values()) + 1e-9
        yield (
            "least" if least else "not the most",
            {"mine": mine, "saved": savings[mine], "best": best, "most": savings[best]},
        )
    yield from _others_kept(a, result)


def _route_crossover(a: op.Solution, b: op.Solution, result: op.Solution) -> Iterator[Finding]:
    fleet = {aircraft.kind: aircraft.count for aircraft in a.instance.fleet}
    for gift in b.routes:
        rest = op.remove(a, gift).routes
        has_room = sum(route.kind == gift.kind for route in rest) < fleet[gift.kind]
        if set(result.routes) == ({*rest, gift} if has_room else set(a.routes)):
            return
    gifts = set(b.routes) & set(result.routes) - set(a.routes)
    if result.waiting and not gifts:
        yield "waiting", {"gone": list(result.waiting)}
    yield "disturbed" if gifts else "no gift", {}


_JUDGES = {
    "shortest route": _shortest_route,
    "worst site": _worst_site,
    "route crossover": _route_crossover,
}


def _trials() -> Iterator[tuple[str, op.Solution, op.Solution, np.random.Generator]]:
    """Plain plans first. Then those with casualties, and those with no helicopter to spare."""
    plain = load("r102").first_sites(20)
    for kind, instance in {"plain": plain, "casualties": load("rs20"), "tight": plain}.items():
        for seed in range(TRIES):
            rng = np.random.default_rng(seed)
            a, b = complete_plan(instance, rng), complete_plan(instance, rng)
            if kind == "tight":
                a, b = sorted((a, b), key=lambda plan: -len(plan.routes))
                tight = instance.replace(vehicles=len(a.routes))
                a, b = op.Solution(tight, a.routes), op.Solution(tight, b.routes)
            yield kind, a, b, rng


def _findings(
    name: str, function: Callable[..., Any], a: op.Solution, b: op.Solution, rng: Any
) -> Iterator[Finding]:
    is_crossover = "crossover" in name
    try:
        result = function(a, b, rng) if is_crossover else function(a, rng)
    except Exception as error:
        told = "\n".join(brief_of(error, "")()).strip()
        yield "refused" if isinstance(error, InputError) else "raised", {"error": told}
        return
    if not isinstance(result, op.Solution):
        yield "nothing" if result is None else "no solution", {"kind": type(result).__name__}
    elif not is_crossover and not result.waiting:
        yield "unchanged" if result == a else "reinserted", {}
    else:
        yield from _JUDGES[name](a, b, result)


def check(exercise: str, function: Callable[..., Any]) -> Verdict:
    """Try your function on an exercise of the notebook "Your own operator"."""
    name = chosen(exercise, _JUDGES, "exercise")
    hints, trials = EXERCISES["any"] | EXERCISES[name], list(_trials())
    for kind, *arguments in trials:
        for key, facts in _findings(name, function, *arguments):  # type: ignore[arg-type]
            return Verdict(False, hints.get(f"on {kind}", "") + hints[key].format(**hints | facts))
    return Verdict(True, hints["passed"].format(tries=len(trials)))
