"""Plans as maps and as chromosomes."""

from __future__ import annotations

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from hvrp.io.text import PathLike, replacing
from hvrp.model.plan import Plan
from hvrp.model.problem import KINDS, Problem
from hvrp.planner.model.scenario import Scenario
from hvrp.viz.geometry import positions
from hvrp.viz.theme import (
    GREY,
    INK,
    KIND_COLOURS,
    KIND_LINES,
    ROUTE_COLOURS,
    STYLE,
    axes,
    legend_below,
)


def plot_routes(
    problem: Problem,
    plan: Plan | None = None,
    ax: Axes | None = None,
    *,
    labels: bool | None = None,
    legend: bool = True,
    by_route: bool = False,
) -> Axes:
    """A map. Rescue routes are dashed, and a pickup's mark says which kind makes it.

    `by_route` gives each route its own colour. Sites are labelled if there are few.
    """
    ax, xy = axes(ax, (7, 6.5)), positions(problem)
    routes = plan.routes if plan else ()
    few, shown = problem.sites <= 30, dict[str, Any]()
    size = 7 if few else 5 if problem.sites <= 200 else 2
    for number, route in enumerate(routes):
        path = xy[[0, *route.sites, 0]]
        colour = (
            ROUTE_COLOURS[number % len(ROUTE_COLOURS)] if by_route else KIND_COLOURS[route.kind]
        )
        style: dict[str, Any] = {"color": colour, "linewidth": 1.4 if few else 0.9}
        (shown[f"{route.kind} route"],) = ax.plot(
            *path.T, linestyle=KIND_LINES[route.kind], **style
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
    for kind, marker in zip(KINDS, "^P", strict=True):
        pickups = [
            stop.site
            for route in routes
            if route.kind == kind
            for stop in route.stops
            if stop.pickup
        ]
        mark(f"pickup by {kind}", pickups, marker, KIND_COLOURS[kind], 1.4)
    mark("unserved", [left.site for left in plan.unserved] if plan else [], "X", INK, 1.6)
    mark("centre", [0], "s", INK, 9 / size)
    is_scenario = isinstance(problem, Scenario)
    for site in range(1, len(xy)) if (few if labels is None else labels) else ():
        name = problem.label(site) if is_scenario else str(site)
        ax.annotate(
            name, xy[site], (5, 4), textcoords="offset points", fontsize=9, parse_math=False
        )
    ax.set(
        xlabel="km east of the centre" if is_scenario else "x",
        ylabel="km north of the centre" if is_scenario else "y",
    )
    ax.set_aspect("equal", "datalim")
    ax.set_title(
        problem.name + (f": distance {plan.distance:.2f}" if plan else ""), parse_math=False
    )
    if legend:
        for name, line in shown.items():
            line.set_label(name)
        legend_below(ax, list(shown.values()), 3 + (len(shown) > 6))
    return ax


def save_routes(problem: Problem, plan: Plan, path: PathLike) -> None:
    with mpl.rc_context(STYLE), replacing(path) as temporary:
        figure = Figure((7.5, 7.5))
        figure.set_layout_engine("none")  # a fixed layout saves drawing everything twice
        plot_routes(problem, plan, figure.add_axes((0.1, 0.16, 0.86, 0.78)))
        figure.savefig(temporary, dpi=130)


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
