"""Steps of a player as a figure for print: each panel shows what has changed since the last."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from hvrp.drawing.theme import INK
from hvrp.model.problem import Array
from hvrp.teaching.steps import Step, legs_of, spelled
from hvrp.teaching.words import LOOKS

PANEL_INCHES, LETTERS = 2.7, 36
GENES, LEGS = LOOKS["genes"], LOOKS["legs"]
_MOVES = ("appended", "swapped", "removed", "ejected", "placed")

Rows = dict[str, list[tuple[str, str]]]  # each gene with its key in GENES


def _site(gene: str) -> int:
    return int(gene.rstrip("+"))


def _rows(
    step: Step, before: Step | None, between: Sequence[Step], coming: set[int], look: str
) -> Rows:
    """The genes that the steps `between` moved stand out, and leave a trace where they were."""
    moved = {s for one in between if one.kind in _MOVES for s in one.marked}
    kinds = {one.kind for one in between}
    arrival = "from parent B" if step.kind == "appended" else "in a new place"
    rows: Rows = {
        route.helicopter: [
            (g, arrival if _site(g) in moved else look if _site(g) in coming else "")
            for g in spelled(route)
        ]
        for route in step.routes
    }
    for route in before.routes if before and not kinds & {"swapped", "placed"} else ():
        row = rows.setdefault(route.helicopter, [])
        for at, gene in enumerate(spelled(route)):
            if _site(gene) in moved and (step.kind == "appended" or gene not in dict(row)):
                row.insert(at, (gene, "taken out here"))
    return dict(sorted(rows.items(), key=lambda row: (row[0][0] == "R", len(row[0]), row[0]))) | (
        {"waiting": [(g, "about to move") for g in step.waiting]} if step.waiting else {}
    )


def _draw_genes(ax: Axes, rows: Rows, width: int, height: int) -> None:
    for y, genes in enumerate(rows.values()):
        for x, (gene, look) in enumerate(genes):
            ax.add_patch(Rectangle((x - 0.43, y - 0.38), 0.86, 0.76, **GENES[look]))
            colour = "white" if look == "in a new place" else INK
            ax.text(
                x,
                y,
                gene,
                ha="center",
                va="center_baseline",
                color=colour,
                fontsize=min(9, 75 / width, 100 / height),
            )
            if look == "taken out here":
                ax.plot(
                    [x - 0.43, x + 0.43],
                    [y + 0.38, y - 0.38],
                    color=GENES[look]["edgecolor"],
                    linewidth=0.6,
                )
    ax.set_yticks(range(len(rows)), list(rows), fontsize=min(9, 100 / height))
    ax.set(xlim=(-0.6, width - 0.4), ylim=(height - 0.5, -0.5), xticks=[])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def _draw_map(ax: Axes, xy: Array, step: Step, before: Step | None, rows: Rows) -> set[str]:
    now, old, used = legs_of(step.routes), legs_of((before or step).routes), set()
    for leg in sorted(now | old):
        # A leg that is only flown the other way round is not shown as dropped too.
        if leg in now or (leg[0], leg[2], leg[1]) not in now:
            used.add(
                look := "dropped leg" if leg not in now else "new leg" if leg not in old else leg[0]
            )
            ax.plot(*xy[list(leg[1:])].T, **LEGS[look])
    looks = {
        _site(g): look
        for genes in rows.values()
        for g, look in genes
        if look not in ("", "taken out here")
    }
    for site, point in enumerate(xy):
        style, small = GENES[looks.get(site, "")], len(xy) > 30
        face = {
            "markerfacecolor": style["facecolor"] if site else "white",
            "markeredgewidth": style["linewidth"],
        }
        ax.plot(
            *point, "o" if site else "s", markersize=7 if small else 13, markeredgecolor=INK, **face
        )
        colour = "white" if looks.get(site) == "in a new place" else INK
        ax.annotate(
            str(site),
            point,
            ha="center",
            va="center_baseline",
            fontsize=4 if small else 8,
            color=colour,
        )
    ax.set_aspect("equal")
    ax.margins(0.09)
    ax.axis("off")
    return used


def draw_steps(
    figure: Figure, xy: Array, steps: Sequence[Step], chosen: Sequence[int], titles: Sequence[str]
) -> None:
    gift = next((set(step.aside[0].sites) for step in steps if step.aside), set())
    changes = [k for k, step in enumerate(steps) if step.kind in _MOVES]
    panels = []
    for n, k in enumerate(chosen):
        is_start = not n or steps[k].kind in ("start", "copy")
        since = (
            k if is_start else 0 if gift and chosen[n - 1] == 1 else chosen[n - 1]
        )  # a child copies A
        until = next((later for later in chosen[n + 1 :] if steps[later].kind != "start"), k)
        coming = (
            {s for c in changes if k < c <= until for s in steps[c].marked}
            if is_start and len(chosen) > 2
            else set()
        )
        look = "from parent B" if gift and k == 1 else "about to move"
        before = None if is_start else steps[since]
        panels.append(
            (steps[k], before, _rows(steps[k], before, steps[since + 1 : k + 1], coming, look))
        )
    height = max(1, *(len(rows) for *_, rows in panels))
    width = max([6, *(len(genes) for *_, rows in panels for genes in rows.values())])
    figure.set_size_inches(
        PANEL_INCHES * len(chosen) + 0.2, (genes_inches := min(0.3 * height, 3.5)) + 3.6
    )
    axes = figure.subplots(2, len(chosen), squeeze=False, height_ratios=[genes_inches, 2.2])
    texts = [
        f"({chr(97 + n % 26)}) {title}"
        for n, title in enumerate(titles or [step.sentence for step, *_ in panels])
    ]
    lines, used = [textwrap.wrap(text, LETTERS) for text in texts], set[str]()
    for (step, before, rows), title, (top, bottom) in zip(panels, lines, axes.T, strict=True):
        _draw_genes(top, rows, width, height)
        top.set_title(
            "\n".join(title + [""] * (max(map(len, lines)) - len(title))),
            fontsize=9,
            loc="left",
            parse_math=False,
        )
        used |= _draw_map(bottom, xy, step, before, rows) | {
            look for genes in rows.values() for _, look in genes
        }
        bottom.set_title(f"distance {step.distance:.1f}", fontsize=9, loc="center")
    handles: list[Any] = [
        Patch(label=name, **style) for name, style in GENES.items() if name and name in used
    ]
    handles += [Line2D([], [], label=name, **style) for name, style in LEGS.items() if name in used]
    columns = max(1, min(len(handles), 2 * len(chosen)))
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=9,
        columnspacing=1,
    )
