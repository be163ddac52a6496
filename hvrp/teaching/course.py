"""The course's own cases: as players with a question, as the paper's figures, and as one page."""

from __future__ import annotations

import dataclasses
from typing import Any

from matplotlib.figure import Figure

from hvrp.errors import InputError
from hvrp.io.instances import load
from hvrp.io.text import PathLike
from hvrp.teaching.players import Player, player, save_players
from hvrp.teaching.words import LESSONS, chosen


def explain(operator: str) -> Any:
    """An operator's idea, as a paragraph for a notebook to show."""
    from IPython.display import Markdown

    return Markdown(LESSONS[chosen(operator, LESSONS, "operator")]["idea"])


def _played(name: str, setting: dict[str, Any]) -> Player:
    instance = load(setting.get("instance", "valley"))
    instance = (
        instance.first_sites(setting["first_sites"]) if "first_sites" in setting else instance
    )
    if not setting.get("casualties", True):
        instance = instance.replace(casualties=None)
    return player(
        name, instance, setting.get("plan"), setting.get("seed", 1), **setting.get("choices", {})
    )


def case(operator: str, number: int = 1) -> Player:
    """One of an operator's three cases, with a question that its own steps answer."""
    lesson = LESSONS[name := chosen(operator, LESSONS, "operator")]
    if number not in range(1, len(lesson["cases"]) + 1):
        raise InputError(f"{name} has the cases 1 to {len(lesson['cases'])}, not {number!r}")
    setting = lesson | lesson["cases"][number - 1]
    played = _played(name, setting)
    at = [k for k, step in enumerate(played.steps) if setting["answer"] in step.sentence][
        setting.get("which", -1)
    ]
    answer = f"Step {at + 1}: {played.steps[at].sentence}"
    return dataclasses.replace(played, case=setting["name"]).asking(setting["question"], answer)


def figure(operator: str) -> Figure:
    """The paper's figure of an operator: before, the change, and after."""
    if "figure" not in (lesson := LESSONS[name := chosen(operator, LESSONS, "operator")]):
        raise InputError(f"the paper has no figure of {name}; player({name!r}).stills() draws one")
    played = _played(name, lesson["figure"] | {"casualties": False})
    steps = [played.steps[k] for k in played.key_steps()]
    drawn = played.stills(
        titles=[
            title.format(step=step)
            for title, step in zip(lesson["figure"]["panels"], steps, strict=True)
        ]
    )
    drawn.suptitle(
        lesson["figure"]["caption"], x=0.005, ha="left", fontsize=10, fontweight="bold", wrap=True
    )
    return drawn


def save_course(path: PathLike) -> None:
    """Write every operator with its idea and its cases, as one page that works offline."""
    save_players(
        (
            case(name, k + 1)
            for name, lesson in LESSONS.items()
            for k in range(len(lesson["cases"]))
        ),
        path,
    )
