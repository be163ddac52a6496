"""The look of the plots: that of the maps, and a colour and a name for each algorithm."""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from typing import Any

from hvrp.drawing.theme import (
    GREY,
    INK,
    KIND_COLOURS,
    KIND_LINES,
    PALE,
    as_typed,
    axes,
    font_families,
    legend_below,
    use_theme,
)

__all__ = [
    "GREY",
    "INK",
    "KIND_COLOURS",
    "KIND_LINES",
    "PALE",
    "as_typed",
    "axes",
    "colour_of",
    "colours_of",
    "font_families",
    "label_of",
    "legend_below",
    "use_theme",
]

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


def colour_of(algorithm: str) -> str:
    """An algorithm's colour; any other name gets one of a few that no built-in algorithm has."""
    return _ALGORITHM_COLOURS.get(
        algorithm.lower(), _SPARE[zlib.crc32(algorithm.encode()) % len(_SPARE)]
    )


def _precedence(name: Any) -> tuple[bool, bool]:
    """Built-in algorithms choose first, and a method before its variants."""
    return str(name).lower() not in _ALGORITHM_COLOURS, "-" in str(name)


def colours_of(algorithms: Iterable[Any]) -> dict[Any, str]:
    """For one figure: any ten get ten colours. A built-in algorithm keeps its own if it can."""
    names, colours = list(dict.fromkeys(algorithms)), dict[Any, str]()
    for name in sorted(names, key=_precedence):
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
