"""The browser's side of a player or an editor: its scripts, as HTML or as a widget's module."""

from __future__ import annotations

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from matplotlib.figure import Figure

from hvrp.io.pages import templates_of
from hvrp.model.instance import Instance
from hvrp.model.problem import Array

TEMPLATES = templates_of("hvrp.teaching")
FOLDER = Path(__file__).parent / "scripts"
STYLE = (FOLDER / "style.css").read_text("utf-8")
SCRIPTS = {"player": ("drawing", "population", "player"), "editor": ("drawing", "rules", "editor")}
MOST_NAMED = 31  # places on a map that all show their number
APART = 0.1  # of the map's longer side: a little more than a site's marker


def script_of(kind: str) -> str:
    return "\n".join((FOLDER / f"{name}.js").read_text("utf-8") for name in SCRIPTS[kind])


def html_of(kind: str, shows: dict[str, Any], still: Figure, **question: str) -> str:
    """Works without a kernel or a network. Without scripts, it shows the `still`."""
    picture = io.BytesIO()
    still.savefig(picture, format="png", dpi=70, facecolor="white")
    return TEMPLATES.get_template("screen.html").render(
        {"question": "", "answer": ""} | question,
        kind=kind,
        title=shows["title"],
        shows=htmlsafe_json_dumps(shows, separators=(",", ":")),
        picture=base64.b64encode(picture.getvalue()).decode(),
        style=Markup(STYLE),
        script=Markup(script_of(kind)),
    )


def spread(instance: Instance) -> Array:
    """Where the sites are drawn: those whose markers would overlap are pushed apart."""
    xy = instance.positions().astype(float)
    if len(xy) > MOST_NAMED:
        return xy
    turns = np.arange(len(xy)) * 2.4  # parts sites that share a place
    xy += 1e-6 * (np.ptp(xy, axis=0).max() or 1) * np.c_[np.cos(turns), np.sin(turns)]
    for _ in range(300):
        least, away = APART * np.ptp(xy, axis=0).max(), xy[:, None] - xy
        apart = np.hypot(*away.T) + np.eye(len(xy)) * least
        if apart.min() >= least:
            break
        push = np.maximum(1.02 * least - apart, 0) / apart
        xy += 0.4 * (push[:, :, None] * away).sum(axis=1)
    return xy
