"""Step-through players: self-contained HTML that needs no kernel and no network."""

from __future__ import annotations

import base64
import dataclasses
import io
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from hvrp import operators as op
from hvrp.errors import InputError
from hvrp.io.instances import load
from hvrp.io.pages import templates_of
from hvrp.io.text import PathLike, prepared, write_text
from hvrp.model.check import breaches
from hvrp.model.instance import Instance
from hvrp.model.plan import Route
from hvrp.search.progress import compilation_notice
from hvrp.teaching import lessons, words
from hvrp.teaching.narration import Narrator
from hvrp.teaching.recorder import recorder_for
from hvrp.teaching.steps import Step
from hvrp.teaching.stills import draw_steps

TEMPLATES = templates_of("hvrp.teaching")
MAX_SITES = 100


@dataclass(frozen=True, repr=False)
class Player:
    """Shows itself in Jupyter. Each of `steps` has a `sentence`, a `distance` and `routes`."""

    title: str
    instance: Instance
    steps: tuple[Step, ...]
    question: str = ""
    answer: str = ""
    idea: str = ""
    case: str = ""

    def asking(self, question: str, answer: str) -> Player:
        """A copy that begins with something to predict, its answer folded away."""
        return dataclasses.replace(self, question=question, answer=answer)

    def __repr__(self) -> str:
        return f"<Player: {self.title} on {self.instance.name}, {len(self.steps)} steps>"

    def key_steps(self) -> list[int]:
        """Before, the change, and after."""
        kinds = [step.kind for step in self.steps]
        end = kinds.index("child") if "child" in kinds else len(kinds) - 1
        changes = (
            ("appended", "swapped")
            if {"appended", "swapped"} & set(kinds[:end])
            else ("removed", "ejected")
        )
        changed = [k for k in range(end) if kinds[k] in changes][-1:]
        before = [0, 1] if "child" in kinds else [1] if kinds[1:2] == ["broken"] else [0]
        return sorted({*before, *changed, end})

    def stills(
        self,
        steps: Sequence[int] | None = None,
        figure: Figure | None = None,
        titles: Sequence[str] = (),
    ) -> Figure:
        """Some steps side by side, as a matplotlib figure; by default the key ones."""
        if figure is None:
            import matplotlib.pyplot as plt

            figure = plt.figure(layout="constrained")
        chosen = [range(len(self.steps))[k] for k in (self.key_steps() if steps is None else steps)]
        draw_steps(figure, self.instance.positions(), self.steps, chosen, titles)
        return figure

    def _route(self, route: Route) -> dict[str, Any]:
        aircraft, broken = self.instance.aircraft_of(route), list(breaches(self.instance, route))
        keys = ("site", "arrival", "start", "departure", "load", "seated")
        stops = [
            {key: round(getattr(stop, key), 2) for key in keys}
            | {"pickup": stop.pickup, "breaks": [b.rule for b in broken if b.stop is stop]}
            for stop in route.stops
        ]
        facts = {
            "name": route.helicopter,
            "kind": route.kind,
            "landing": round(route.landing or 0, 2),
            "stops": stops,
        }
        limits = {
            "capacity": aircraft.payload,
            "seats": aircraft.seats,
            "load": round(route.supplies, 2),
        }
        return facts | limits | {"breaks": [b.rule for b in broken]}

    def trace(self) -> dict[str, Any]:
        """What the page's script reads. Steps refer to routes by number, as most do not change."""
        table: dict[Route, int] = {}
        steps = [
            vars(step)
            | {
                key: [table.setdefault(route, len(table)) for route in getattr(step, key)]
                for key in ("routes", "base", "aside")
            }
            | {
                "trials": [dataclasses.asdict(trial) for trial in step.trials],
                "distance": f"{step.distance:.1f}",
            }
            for step in self.steps
        ]
        day = self.instance.windows[0, 0], max((route.landing or 0 for route in table), default=1)
        return {
            "xy": self.instance.positions().tolist(),
            "windows": self.instance.windows.clip(*day).tolist(),
            "day": list(map(float, day)),
            "routes": list(map(self._route, table)),
            "steps": steps,
        }

    def _repr_html_(self) -> str:
        picture = io.BytesIO()
        self.stills(sorted({0, len(self.steps) - 1}), Figure(layout="constrained")).savefig(
            picture, format="png", dpi=70, facecolor="white"
        )
        return TEMPLATES.get_template("player.html").render(
            title=f"{self.title} on {self.instance.name}",
            trace=json.dumps(self.trace(), separators=(",", ":")),
            question=self.question,
            answer=self.answer,
            picture=base64.b64encode(picture.getvalue()).decode(),
        )


def start_of(
    instance: Instance, plan: Any, rng: np.random.Generator, broken: bool = False
) -> op.Solution:
    """The student's plan, or a random one; if `broken`, with two routes joined."""
    if plan is not None:
        return op.Solution(instance, plan.routes if isinstance(plan, op.Solution) else plan)
    start = op.initialise(instance, rng)
    joins = broken and [route.kind for route in start.routes[:2]] == ["transport"] * 2
    return op.crossover(start, start, routes=(0, 1)) if joins else start


def player(
    operator: str | Callable[..., op.Solution],
    instance: Instance | str = "valley",
    plan: Any = None,
    seed: int = 1,
    **choices: Any,
) -> Player:
    """Watch an operator work on an instance, from `plan` or from a random one.

    The operator is any function from a `Solution` (and a generator) to a `Solution`, or one of:
    decoding, insertion, initialisation (seed 0 orders by window, 1 by distance, any other at
    random), crossover, mutation, repair, local search, global search, ruin and recreate, and iga
    for a whole population. `plan` is a `Plan`, a `Solution` or a list of routes. `choices` are the
    operator's own, such as `sites=[3, 6]`; crossover takes `routes` and the `other` parent, and
    iga takes `generations`, `operators` and its parameters.
    """
    name = "" if callable(operator) else words.chosen(operator, lessons.LESSONS, "operator")
    instance = (
        plan.instance
        if isinstance(plan, op.Solution)
        else load(instance)
        if isinstance(instance, str)
        else instance
    )
    if not isinstance(instance, Instance) or not 1 <= instance.sites <= MAX_SITES:
        raise InputError(
            f"a player needs an instance of 1 to {MAX_SITES} sites; try instance.first_sites(12)"
        )
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}")
    if plan is not None and name in ("initialisation", "iga"):
        raise InputError(f"{name} starts from nothing, so it takes no plan")
    narrator, rng = Narrator(recorder_for(instance)), np.random.default_rng(seed)
    if not narrator.encoding.needs:
        raise InputError(f"no need of {instance.name} can be met, so there is nothing to watch")
    if name == "initialisation":
        choices = {"order": ("window", "distance", "random")[min(seed, 2)]} | choices
    with compilation_notice("the operators with tracing"):
        start = (
            instance if name == "iga" else start_of(narrator.instance, plan, rng, name == "repair")
        )
        if callable(operator):
            lessons.own_function(narrator, start, rng, operator, **choices)  # type: ignore[arg-type]
            return Player(lessons.name_of(operator), instance, tuple(narrator.steps))
        lessons.LESSONS[name](narrator, start, rng, **choices)
    return Player(
        words.LESSONS[name]["title"],
        instance,
        tuple(narrator.steps),
        idea=words.LESSONS[name]["idea"],
    )


def save_players(players: Iterable[Player], path: PathLike) -> None:
    """Write players as one page that works offline. Those of one title become its cases."""
    sections: dict[str, list[tuple[Player, Markup]]] = {}
    for one in players:
        sections.setdefault(one.title, []).append((one, Markup(one._repr_html_())))
    write_text(
        prepared(Path(path)),
        TEMPLATES.get_template("operators.html").render(sections=sections, valley=load("valley")),
    )
