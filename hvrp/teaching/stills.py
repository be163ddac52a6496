"""Steps of a player as a figure, for print and for pages that run no scripts."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hvrp.model.problem import Array
from hvrp.teaching.narration import Step, legs_of
from hvrp.viz.routes import draw_gene
from hvrp.viz.theme import GREY, INK, KIND_COLOURS

ADDED, REMOVED = "#009E73", "#CC79A7"


def _rows(step: Step) -> list[tuple[str, str, list[str]]]:
    rows = [
        (
            route.helicopter,
            KIND_COLOURS[route.kind],
            [f"{stop.site}{'+' * stop.pickup}" for stop in route.stops],
        )
        for route in (*step.routes, *step.aside)
    ]
    return rows + [("waiting", GREY, list(step.waiting))] * bool(step.waiting)


def _draw_map(ax: Axes, xy: Array, step: Step, before: Step | None) -> None:
    now, old = legs_of(step.routes), legs_of(before.routes if before else step.routes)
    for kind, origin, target in sorted(now | old):
        leg, ends = (kind, origin, target), xy[[origin, target]]
        colour = REMOVED if leg not in now else ADDED if leg not in old else KIND_COLOURS[kind]
        line = ":" if leg not in now else "--" if kind == "rescue" else "-"
        ax.plot(
            *ends.T,
            linestyle=line,
            color=colour,
            linewidth=3 if colour == ADDED else 1.8 if colour == REMOVED else 1.2,
        )
    small = len(xy) > 30
    for site, point in enumerate(xy):
        marked = site in step.marked
        ax.plot(
            *point,
            "o" if site else "s",
            markersize=8 if small else 14,
            color="white",
            markeredgecolor=INK,
            markeredgewidth=2.2 if marked else 0.7,
        )
        ax.annotate(
            str(site), point, ha="center", va="center_baseline", fontsize=4.5 if small else 8
        )
    ax.set_aspect("equal")
    ax.margins(0.08)
    ax.axis("off")


def draw_steps(figure: Figure, xy: Array, steps: Sequence[Step], title: str) -> None:
    """Legs are marked against the panel before, unless a step starts from another plan."""
    most_rows = max(len(_rows(step)) for step in steps) or 1
    longest = max((len(genes) for step in steps for *_, genes in _rows(step)), default=1)
    heights = np.array([min(0.36 * most_rows, 4), 2.7])
    figure.set_size_inches(3.5 * len(steps) + 0.2, heights.sum() + 1.6)
    panels = figure.subplots(2, len(steps), squeeze=False, height_ratios=heights.tolist())
    for k, (step, (top, bottom)) in enumerate(zip(steps, panels.T, strict=True)):
        rows = _rows(step)
        for row, (name, colour, genes) in enumerate(rows):
            marked = step.marked if name in ("waiting", *step.focus) else ()
            for column, gene in enumerate(genes):
                draw_gene(top, column, row, gene, colour, int(gene.rstrip("+")) in marked)
        for text in top.texts if most_rows > 11 or longest > 9 else ():
            text.set_fontsize(4)
        top.set_yticks(range(len(rows)), [name for name, *_ in rows], fontsize=9)
        top.set(xlim=(-0.6, max(longest, 6) - 0.4), ylim=(most_rows - 0.5, -0.5), xticks=[])
        top.tick_params(length=0)
        top.spines[:].set_visible(False)
        words = textwrap.wrap(f"({'abcdefghijkl'[k % 12]}) " * (len(steps) > 1) + step.sentence, 42)
        top.set_title(
            "\n".join(words + [""] * (3 - len(words))), fontsize=9, loc="left", parse_math=False
        )
        _draw_map(
            bottom,
            xy,
            step,
            steps[k - 1]
            if k and step.kind not in ("start", "chosen") and steps[k - 1].kind != "child"
            else None,
        )
        bottom.set_title(f"distance {step.distance:.1f}", fontsize=9, loc="center")
    keys: list[Any] = [
        ("transport", KIND_COLOURS["transport"], "-", 1.2),
        ("rescue", KIND_COLOURS["rescue"], "--", 1.2),
    ]
    keys += [("added leg", ADDED, "-", 3), ("removed leg", REMOVED, ":", 1.8)] * (len(steps) > 1)
    handles = [
        Line2D([], [], label=name, color=colour, linestyle=line, linewidth=width)
        for name, colour, line, width in keys
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(title, x=0.01, ha="left", fontsize=11, parse_math=False)
