"""Plans as maps and as chromosomes."""

from __future__ import annotations

import os
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from hvrp.drawing.theme import (
    GREY,
    INK,
    KIND_COLOURS,
    KIND_LINES,
    PALE,
    ROUTE_COLOURS,
    STYLE,
    axes,
    font_families,
    legend_below,
)
from hvrp.io.text import PathLike, writing
from hvrp.model.plan import Plan
from hvrp.model.problem import KINDS, Problem


def plot_routes(
    problem: Problem,
    plan: Plan | None = None,
    ax: Axes | None = None,
    *,
    labels: bool | None = None,
    legend: bool = True,
    by_route: bool = False,
    kind: str | None = None,
) -> Axes:
    """A map. Rescue routes are dashed, and a pickup's mark says which kind makes it.

    `by_route` gives each route its own colour. Sites are labelled if there are few. With a `kind`,
    only those routes are drawn, with their legs to and from the centre faint.
    """
    problem = problem.recalling(plan) if plan else problem
    ax, xy = axes(ax, (7, 6.5)), problem.positions()
    routes = [route for route in (plan.routes if plan else ()) if kind in (None, route.kind)]
    few, shown = problem.sites <= 30, dict[str, Any]()
    each_named = by_route and len(routes) <= len(ROUTE_COLOURS)
    size = 7 if few else 5 if problem.sites <= 200 else 2
    for number, route in enumerate(routes):
        path = problem.track(route, xy)
        colour = (
            ROUTE_COLOURS[number % len(ROUTE_COLOURS)] if by_route else KIND_COLOURS[route.kind]
        )
        style: dict[str, Any] = {"color": colour, "linewidth": 1.4 if few else 0.9}
        if kind:
            ax.plot(*path.T, color=colour, linewidth=0.6, alpha=0.35)
            path, style["linewidth"] = path[1:-1], 1.8
        (shown[f"{route.helicopter} ({route.kind})" if each_named else f"{route.kind} route"],) = (
            ax.plot(*path.T, linestyle="-" if kind else KIND_LINES[route.kind], **style)
        )
        for origin, step in zip(path, np.diff(path, axis=0), strict=False) if few else ():
            arrow = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, **style}
            ax.annotate("", origin + 0.58 * step, origin + 0.56 * step, arrowprops=arrow)

    def mark(name: str, sites: list[int], marker: str, colour: str, scale: float) -> None:
        if sites:
            (shown[name],) = ax.plot(
                *xy[sites].T,
                marker,
                color=colour,
                markersize=size * scale,
                markeredgecolor="white",
                markeredgewidth=0.4,
            )

    mark("site", list(range(1, len(xy))), "o", GREY, 0.85)
    for carrier, marker in zip(KINDS, "^P", strict=True):
        pickups = [
            stop.site
            for route in routes
            if route.kind == carrier
            for stop in route.stops
            if stop.pickup
        ]
        mark(
            f"pickup by {carrier}",
            pickups,
            marker,
            INK if by_route else KIND_COLOURS[carrier],
            1.1 if kind else 1.4,
        )
    mark("unserved", [left.site for left in plan.unserved] if plan else [], "X", INK, 1.6)
    for (name, places), marker in zip(problem.landmarks().items(), "sHD", strict=False):
        mark(name, places, marker, INK, 9 / size)
    for rings in problem.outlines():
        outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        shown["no-fly zone"] = ax.add_patch(
            PathPatch(outline, facecolor=PALE, edgecolor=GREY, hatch="//")
        )
    named = range(1, len(xy)) if (few if labels is None else labels) else ()
    fonts = font_families([problem.name, *map(problem.tag, named)])
    for site in named:
        ax.annotate(
            problem.tag(site),
            xy[site],
            (5, 4),
            textcoords="offset points",
            fontsize=9,
            parse_math=False,
            family=fonts,
        )
    ax.set(xlabel=problem.axis_labels[0], ylabel=problem.axis_labels[1])
    ax.set_aspect("equal", "datalim")
    ax.set_title(
        problem.name + (f": distance {plan.distance:.2f}" if plan else ""),
        parse_math=False,
        family=fonts,
    )
    if legend:
        for name, line in shown.items():
            line.set_label(name)
        legend_below(ax, list(shown.values()), 3 + (len(shown) > 6))
    return ax


def save_routes(problem: Problem, plan: Plan, path: PathLike) -> None:
    with mpl.rc_context(STYLE), writing(path) as file:
        figure = Figure((7.5, 7.5))
        figure.set_layout_engine("none")  # a fixed layout saves drawing everything twice
        plot_routes(problem, plan, figure.add_axes((0.1, 0.16, 0.86, 0.78)))
        figure.savefig(file, format=os.path.splitext(path)[1][1:].lower(), dpi=130)


def draw_gene(
    ax: Axes, column: int, row: float, text: str, colour: str, marked: bool = False
) -> None:
    """One block of a chromosome."""
    face = mpl.colors.to_rgba(colour, 0.3)
    edge = {"edgecolor": INK, "linewidth": 2.2} if marked else {"edgecolor": colour, "linewidth": 1}
    ax.add_patch(Rectangle((column - 0.44, row - 0.38), 0.88, 0.76, facecolor=face, **edge))  # type: ignore[arg-type]
    ax.text(
        column,
        row,
        text,
        ha="center",
        va="center",
        fontsize=9,
        fontweight="bold" if marked else None,
    )


def plot_chromosome(plan: Plan, ax: Axes | None = None) -> Axes:
    """One row of blocks per helicopter; 0 is the centre, and + marks a pickup."""
    ax = axes(ax, (7, 0.5 * len(plan.routes) + 0.6))
    for row, route in enumerate(plan.routes):
        genes = ["0", *(f"{stop.site}{'+' * stop.pickup}" for stop in route.stops), "0"]
        for column, text in enumerate(genes):
            draw_gene(
                ax,
                column,
                row,
                text,
                GREY if text == "0" else ROUTE_COLOURS[row % len(ROUTE_COLOURS)],
            )
    ax.set_yticks(
        range(len(plan.routes)), [route.helicopter for route in plan.routes], parse_math=False
    )
    longest = max((len(route.stops) for route in plan.routes), default=0)
    ax.set(
        xlim=(-0.6, longest + 1.6),
        ylim=(max(len(plan.routes), 1) - 0.5, -0.5),
        xticks=[],
        aspect=0.9,
    )
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax
