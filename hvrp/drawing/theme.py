"""One look for every figure, in Okabe and Ito's and Paul Tol's colour-blind-safe colours."""

from __future__ import annotations

import warnings
import zlib
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes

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

_ALGORITHM_COLOURS = {
    "iga": "#0072B2",
    "iga-nl": "#56B4E9",
    "iga-ng": "#332288",
    "iga-descent": "#0072B2",
    "aco-plain": "#009E73",
    "hga-plain": "#CC79A7",
    "ts": "#E69F00",
    "aco": "#009E73",
    "hga": "#CC79A7",
    "sa": "#D55E00",
    "sisr": "#000000",
    "milp": "#999933",
    "bcp": "#661100",
    "pyvrp": "#882255",
}

_SPARE = ("#117733", "#AA4499", "#44AA99", "#777777")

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
    "text.parse_math": False,  # a name with dollar signs stays a name
}


def use_theme() -> None:
    """Give all later figures the project's look."""
    mpl.rcParams.update(STYLE)


def colour_of(algorithm: str) -> str:
    """An algorithm's colour; any other name gets one of a few that no built-in algorithm has."""
    return _ALGORITHM_COLOURS.get(
        algorithm.lower(), _SPARE[zlib.crc32(algorithm.encode()) % len(_SPARE)]
    )


def colours_of(algorithms: Iterable[Any]) -> dict[Any, str]:
    """For one figure: any ten get ten colours. A built-in algorithm keeps its own if it can."""
    names, colours = list(dict.fromkeys(algorithms)), dict[Any, str]()
    for name in sorted(names, key=lambda name: str(name).lower() not in _ALGORITHM_COLOURS):
        choices = [colour_of(str(name)), *_SPARE, *_ALGORITHM_COLOURS.values()]
        colours[name] = next((c for c in choices if c not in colours.values()), choices[0])
    return {name: colours[name] for name in names}


def label_of(algorithm: str) -> str:
    """An algorithm's name as the paper would print it."""
    if algorithm == "pyvrp":
        return "PyVRP"
    if algorithm not in _ALGORITHM_COLOURS:
        return str(algorithm)
    method, _, reading = algorithm.partition("-")
    if reading in ("plain", "descent"):
        return f"{method.upper()} ({reading})"
    return algorithm.upper().replace("-", "_")


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def font_families(texts: Iterable[str]) -> list[str]:
    """The theme's fonts, then those that these texts need besides."""
    warnings.filterwarnings("ignore", "Glyph .* missing from font")  # `families_for` says it once
    return [*mpl.rcParams["font.family"], *families_for(texts)]


def legend_below(ax: Axes, handles: list[Any], columns: int = 4) -> None:
    """A fixed distance under the axis label, whatever the height of the axes."""
    from matplotlib.transforms import offset_copy

    anchor = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-32, units="points")
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=anchor,
        ncols=columns,
        frameon=False,
        columnspacing=1.2,
        fontsize=9,
    )
