"""How a `Solution` shows itself in Jupyter."""

from __future__ import annotations

import textwrap

import matplotlib as mpl
from matplotlib.figure import Figure

from hvrp.drawing.routes import plot_chromosome, plot_routes
from hvrp.drawing.theme import STYLE
from hvrp.model.check import Fault
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan

MOST_SITES_SPELLED = 30
MOST_FAULTS = 3


def draw_solution(instance: Instance, plan: Plan, title: str, faults: list[Fault]) -> Figure:
    """A map; for a small instance the chromosome too; and the first broken rules."""
    spelled = instance.sites <= MOST_SITES_SPELLED and bool(plan.routes)
    with mpl.rc_context(STYLE):
        figure = Figure((8.5, 3.9) if spelled else (6, 5.6), layout="constrained")
        *left, right = figure.subplots(1, 1 + spelled, squeeze=False)[0]
        plot_routes(instance, plan, right, by_route=spelled, legend=not spelled).set_title("")
        if spelled:
            plot_chromosome(plan, left[0])
            right.axis("off")
        lines = [textwrap.shorten(str(fault), 110) for fault in faults[:MOST_FAULTS]]
        figure.suptitle(
            "\n".join([title, *lines]), x=0.01, ha="left", fontsize=10, parse_math=False
        )
    return figure
