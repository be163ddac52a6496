"""Step-through players: self-contained HTML that needs no kernel and no network."""

from __future__ import annotations

import base64
import dataclasses
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup
from matplotlib.figure import Figure

from hvrp.errors import InputError, suggestion
from hvrp.io.instances import load
from hvrp.io.text import PathLike, write_text
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan, Route
from hvrp.model.problem import TOLERANCE
from hvrp.model.timetable import aircraft_of, unknowns
from hvrp.solvers.progress import compilation_notice
from hvrp.viz.geometry import positions
from hvrp.teaching.lessons import LESSONS
from hvrp.teaching.narration import Step
from hvrp.io.pages import TEMPLATES
from hvrp.teaching.recorder import Recorder
from hvrp.teaching.stills import draw_steps

MAX_SITES = 100


@dataclass(frozen=True, repr=False)
class Player:
    """Shows itself in Jupyter. Each of `steps` has a `sentence`, a `distance` and `routes`."""

    title: str
    instance: Instance
    steps: tuple[Step, ...]
    question: str = ""
    answer: str = ""

    def asking(self, question: str, answer: str) -> Player:
        """A copy that ends with something to predict, its answer folded away."""
        return dataclasses.replace(self, question=question, answer=answer)

    def __repr__(self) -> str:
        return f"<Player: {self.title} on {self.instance.name}, {len(self.steps)} steps>"

    def key_steps(self) -> list[int]:
        """The start, the plan at its most damaged, and the end; with the turns between them."""
        kinds = [step.kind for step in self.steps]
        last = len(kinds) - 1
        mending = next((k for k, kind in enumerate(kinds) if kind in ("placed", "child")), last)
        damaged = kinds.index("broken") if "broken" in kinds[:mending] else max(mending - 1, 0)
        if "child" in kinds:
            return sorted(
                {
                    kinds.index("chosen") if "chosen" in kinds else 0,
                    damaged,
                    kinds.index("child"),
                    last,
                }
            )
        return sorted(
            {damaged, mending - 1, last} if kinds[1:2] == ["broken"] else {0, damaged, last}
        )

    def stills(self, steps: Sequence[int] | None = None, figure: Figure | None = None) -> Figure:
        """Some steps side by side, as a matplotlib figure; by default the key ones."""
        if figure is None:
            import matplotlib.pyplot as plt

            figure = plt.figure(layout="constrained")
        chosen = [self.steps[k] for k in (self.key_steps() if steps is None else steps)]
        draw_steps(
            figure, positions(self.instance), chosen, f"{self.title} on {self.instance.name}"
        )
        return figure

    def _route(self, route: Route) -> dict[str, Any]:
        aircraft, closes = aircraft_of(self.instance, route), self.instance.windows[:, 1]
        limit = (
            self.instance.pickup_below * aircraft.payload - TOLERANCE
            if route.kind == "transport"
            else float("inf")
        )
        stops = [
            {
                **{
                    key: round(getattr(stop, key), 2)
                    for key in ("site", "arrival", "start", "departure", "load", "seated")
                },
                "pickup": stop.pickup,
                "late": bool(stop.start > closes[stop.site] + TOLERANCE),
                "heavy": bool(stop.casualties and (stop.load or 0) > limit),
            }
            for stop in route.stops
        ]
        limits = {
            "capacity": aircraft.payload,
            "seats": aircraft.seats,
            "load": round(route.supplies, 2),
        }
        return {
            "name": route.helicopter,
            "kind": route.kind,
            "landing": round(route.landing or 0, 2),
            "stops": stops,
        } | limits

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
            "xy": positions(self.instance).tolist(),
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


def player(
    operator: str, instance: Instance | str = "valley", plan: Plan | None = None, seed: int = 1
) -> Player:
    """Watch one operator work on an instance, from `plan` or from a random one.

    Operators: decoding, insertion, initialisation (seed 0 orders by window, 1 by distance, any
    other at random), crossover, mutation, repair, local search, global search, ruin and recreate,
    and iga for a whole run.
    """
    name = operator.lower().replace("_", " ").replace("-", " ")
    if name not in LESSONS:
        raise InputError(
            f"unknown operator {operator!r}{suggestion(name, LESSONS)}; choose from "
            f"{', '.join(LESSONS)}"
        )
    instance = load(instance) if isinstance(instance, str) else instance
    if not isinstance(instance, Instance) or not 1 <= instance.sites <= MAX_SITES:
        raise InputError(
            f"a player needs an instance of 1 to {MAX_SITES} sites; try instance.first_sites(12)"
        )
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}")
    if plan is not None and name in ("initialisation", "iga"):
        raise InputError(f"{name} starts from nothing, so it takes no plan")
    for cause in unknowns(instance, plan.routes if plan else ()):
        raise InputError(f"the plan is not one for {instance.name}: {cause}")
    recorder = Recorder(instance, seed)
    if not recorder.encoding.needs:
        raise InputError(f"no need of {instance.name} can be met, so there is nothing to watch")
    title, lesson = LESSONS[name]
    with compilation_notice(f"{name} with tracing"):
        return Player(title, instance, tuple(lesson(recorder, plan)))


def save_players(players: Iterable[Player], path: PathLike) -> None:
    """Write players as one page that works offline."""
    sections = [{"title": one.title, "html": Markup(one._repr_html_())} for one in players]
    write_text(path, TEMPLATES.get_template("operators.html").render(sections=sections))
