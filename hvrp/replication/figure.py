"""One figure for the whole paper: each claim's margin against the effort spent."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from hvrp.replication.claims import UNDECIDED
from hvrp.viz.theme import GREY, INK, PALE

# Each panel's title, and the words by which it knows its claims.
_PANELS = {
    "The IGA beats tabu search": "beats TS",
    "The IGA beats an ant colony": "beats ACO",
    "The IGA beats a hybrid GA": "beats HGA",
    "The IGA beats annealing": "beats SA",
    "Local search helps": "Local search",
    "Global search helps": "Global search",
    "Its parameters are the best": "parameters",
    "The IGA is near the best known": "near the optimum|within",
}
_COLOURS = {"with helicopters": "#0072B2", "Solomon's instances": "#E69F00"}


def _dots(ax: Axes, rows: pd.DataFrame, colour: str, marker: str, inches_right: float = 0) -> None:
    place = offset_copy(ax.transData, ax.get_figure(root=True), x=inches_right)
    faces = np.where(rows["answer"] == UNDECIDED, "white", colour)
    dots = ax.scatter(rows["seconds"], rows["ours"], 30, faces, marker=marker, edgecolors=colour)
    dots.set(zorder=3, offset_transform=place)


def _legend(best: pd.DataFrame) -> list[Line2D]:
    def mark(label: str, marker: str, face: str = INK, size: int = 6) -> Line2D:
        return Line2D([], [], ls="", marker=marker, ms=size, mfc=face, color=INK, label=label)

    handles = [Line2D([], [], color=colour, label=name) for name, colour in _COLOURS.items()]
    handles += [mark("the paper's result, at its effort", "*", size=11), mark("ours", "o")]
    handles.append(mark("ours, within chance", "o", "white"))
    if not best.empty:
        handles.append(mark(f"against the best, at {best['seconds'].max():g} s", "s"))
    return handles


def plot_margins(
    found: pd.DataFrame, best: pd.DataFrame, paper: pd.Series, effort: float
) -> Figure:
    """`found` and `best` are rows of `claims.answers` with their `seconds`, and `paper` has each
    claim's printed size. Those of `best` stand beside the curve's end, lest they hide it."""
    figure, panels = plt.subplots(2, 4, figsize=(11.5, 6), sharex=True, layout="constrained")
    found, best = found.dropna(subset="ours").sort_values("seconds"), best.dropna(subset="ours")
    for ax, (title, words) in zip(panels.flat, _PANELS.items(), strict=True):
        ax.axhline(0, color=GREY, linewidth=1)
        ax.axvline(effort, color=PALE, linewidth=1, zorder=0)
        for claim in paper.index[paper.index.str.contains(words)]:
            colour = _COLOURS["Solomon's instances" if "Solomon" in claim else "with helicopters"]
            rows = found[found.index == claim]
            ax.plot(rows["seconds"], rows["ours"], color=colour)
            _dots(ax, rows, colour, "o")
            _dots(ax, best[best.index == claim], colour, "s", inches_right=0.13)
            ax.plot(effort, paper[claim], "*", color=colour, mec=INK, mew=0.6, ms=13, zorder=4)
        ax.set(title=title, xscale="log", xmargin=0.12)
        ax.xaxis.set_major_formatter("{x:g}")
    for ax in panels[:, 0]:
        ax.set_ylabel("margin (% of distance)\nabove 0: the claim holds")
    for ax in panels[-1]:
        ax.set_xlabel("CPU seconds a run")
    panels[-1, -1].set_ylabel("% longer (less is better)")
    figure.legend(handles=_legend(best), loc="outside lower center", ncols=6)
    return figure
