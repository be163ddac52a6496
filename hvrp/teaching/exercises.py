"""Exercises: each tries a student's function on a few cases, and answers with one useful hint."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hvrp import operators as op
from hvrp.io.instances import load
from hvrp.teaching.words import EXERCISES, chosen

Finding = tuple[str, dict[str, Any]]  # the key of a hint, and its facts
TRIES = 12


@dataclass(frozen=True)
class Verdict:
    passed: bool
    hint: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{'Right' if self.passed else 'Not yet'}. {self.hint}"


def _shortest_route(a: op.Solution, b: op.Solution, result: op.Solution) -> Iterator[Finding]:
    fewest, gone = min(map(len, a.routes)), set(result.waiting)
    if gone not in [set(route) for route in a.routes]:
        yield "not a route", {"gone": sorted(gone)}
    if len(gone) != fewest:
        yield "not the fewest", {"size": len(gone), "fewest": fewest}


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


def _route_crossover(a: op.Solution, b: op.Solution, result: op.Solution) -> Iterator[Finding]:
    if result.waiting:
        yield "waiting", {"gone": list(result.waiting)}
    rest = (op.remove(a, gift).routes for gift in b.routes if gift in result.routes)
    if not set(b.routes) & set(result.routes):
        yield "no gift", {}
    if not any(set(kept) <= set(result.routes) for kept in rest):
        yield "disturbed", {}


_JUDGES = {
    "shortest route": _shortest_route,
    "worst site": _worst_site,
    "route crossover": _route_crossover,
}


def check(exercise: str, function: Callable[..., Any]) -> Verdict:
    """Try your function on an exercise of the notebook "Your own operator"."""
    name = chosen(exercise, _JUDGES, "exercise")
    hints, instance = EXERCISES["any"] | EXERCISES[name], load("r102").first_sites(20)
    for seed in range(TRIES):
        rng = np.random.default_rng(seed)
        a, b = op.initialise(instance, rng), op.initialise(instance, rng)
        try:
            result = function(*[a, b][: 1 + ("crossover" in name)], rng)
        except Exception as error:
            return Verdict(
                False, hints["raised"].format(error=f"{type(error).__name__}: {error}", **hints)
            )
        if not isinstance(result, op.Solution):
            return Verdict(
                False,
                hints["nothing" if result is None else "no solution"].format(
                    kind=type(result).__name__, **hints
                ),
            )
        if "crossover" not in name and not result.waiting:
            return Verdict(False, hints["unchanged" if result == a else "reinserted"])
        for key, facts in _JUDGES[name](a, b, result):
            return Verdict(False, hints[key].format(**facts))
    return Verdict(True, hints["passed"].format(tries=TRIES))
