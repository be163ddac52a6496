"""The course's own cases: as players with a question, as the paper's figures, and as one page."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hvrp.errors import InputError
from hvrp.io.instances import load
from hvrp.io.text import PathLike
from hvrp.teaching.editor import editor_html, world_of
from hvrp.teaching.players import KEYWORDS, Choice, Player, player, write_page
from hvrp.teaching.predictions import options_for
from hvrp.teaching.words import LESSONS, chosen

MOST_PICKED = 2  # sites or routes, on a page that holds the steps of every choice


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


def _every_choice(played: Player, what: str) -> Iterator[tuple[int, ...]]:
    if what == "pair":
        a, b = played.parents
        yield from ((i, j) for i, j in np.ndindex(len(a), len(b)) if a[i].kind == b[j].kind)
        return
    sites, routes = range(1, played.instance.sites + 1), range(len(played.steps[0].routes))
    for size in range(1, MOST_PICKED + 1):
        yield from itertools.combinations(sites if what == "sites" else routes, size)


def _offering(name: str, setting: dict[str, Any]) -> Player:
    """Every choice is played in advance, as the page has no kernel to ask."""
    played, what = _played(name, setting), setting["pick"]
    others = {}
    for picked in _every_choice(played, what):
        choices = setting.get("choices", {}) | {KEYWORDS[what]: picked}
        others[",".join(map(str, picked))] = _played(name, setting | {"choices": choices}).steps
    return dataclasses.replace(played, choice=Choice(what, MOST_PICKED, (), others))


def _asking(name: str, setting: dict[str, Any]) -> Player:
    played = _played(name, setting)
    steps = [k for k, step in enumerate(played.steps) if setting["answer"] in step.sentence]
    at = steps[setting.get("which", -1)]
    asked = played.asking(setting["question"], f"Step {at + 1}: {played.steps[at].sentence}")
    options = options_for(played.instance, list(played.steps[: at + 1]), setting)
    return dataclasses.replace(asked, options=tuple(options), answering_step=at)


def case(operator: str, number: int = 1) -> Player:
    """One of an operator's three cases, with a question that its own steps answer.

    Crossover, local search and global search have a fourth, in which you choose on the picture.
    """
    lesson = LESSONS[name := chosen(operator, LESSONS, "operator")]
    if number not in range(1, len(lesson["cases"]) + 1):
        raise InputError(f"{name} has the cases 1 to {len(lesson['cases'])}, not {number!r}")
    setting = lesson | lesson["cases"][number - 1]
    played = _offering(name, setting) if setting.get("offers") else _asking(name, setting)
    return dataclasses.replace(played, case=setting["name"])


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
    """Write the editor, and every operator with its idea and its cases, as one offline page."""
    cases = (case(name, k + 1) for name in LESSONS for k in range(len(LESSONS[name]["cases"])))
    valley = load("valley")
    write_page(cases, path, editor_html(valley, world_of(valley)))
