"""One look for every figure, in Okabe and Ito's and Paul Tol's colour-blind-safe colours."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.text import Text

from hvrp.drawing.fonts import families_for

KIND_COLOURS = {"transport": "#0072B2", "rescue": "#D55E00"}
KIND_LINES = {"transport": "-", "rescue": "--"}
ROUTE_COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#999933",
    "#882255",
)
INK, GREY, PALE = "#222222", "#777777", "#DDDDDD"

STYLE: dict[Any, Any] = {
    "figure.figsize": (7, 4.2),
    "figure.dpi": 90,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "savefig.dpi": 150,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=ROUTE_COLOURS),
    "grid.color": "#EEEEEE",
    "legend.frameon": False,
    "legend.fontsize": 9,
}


def use_theme() -> None:
    """Give all later figures the project's look."""
    mpl.rcParams.update(STYLE)


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def font_families(texts: Iterable[str]) -> list[str]:
    """The theme's fonts, then those that these texts need besides."""
    warnings.filterwarnings("ignore", "Glyph .* missing from font")  # `families_for` says it once
    return [*mpl.rcParams["font.family"], *families_for(texts)]


def as_typed(*texts: Text) -> None:
    """A name with dollar signs stays a name. The theme cannot see to that, since matplotlib writes
    the labels of a logarithmic axis as maths."""
    for text in texts:
        text.set_parse_math(False)


def legend_below(ax: Axes, handles: list[Any], columns: int = 4) -> None:
    """A fixed distance under the axis label, whatever the height of the axes."""
    from matplotlib.transforms import offset_copy

    anchor = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-32, units="points")
    legend = ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=anchor,
        ncols=columns,
        frameon=False,
        columnspacing=1.2,
        fontsize=9,
    )
    as_typed(*legend.get_texts())
