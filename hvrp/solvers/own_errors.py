"""An error in a user's function, shown in a notebook by the user's own lines."""

from __future__ import annotations

import linecache
import sysconfig
import traceback
from dataclasses import dataclass
from pathlib import Path

_LIBRARIES = (str(Path(__file__).parents[1]), *map(sysconfig.get_path, ("stdlib", "purelib")))
MOST_LINES = 6  # of a runaway recursion

_HINTS: dict[type[Exception], str] = {
    IndexError: "Sites count from 1, as 0 is the centre; routes and positions count from 0.",
    NameError: "Check the spelling, and run the cell that defines it.",
    AttributeError: "A Solution and its routes never change: edit list(route), "
    "and return solution.with_routes(routes).",
    TypeError: "Routes are tuples of sites; op.remove takes a list of sites, even for one.",
}


@dataclass(frozen=True)
class Brief:
    """It travels with the error from a worker, which cannot read the notebook's cells."""

    places: list[tuple[str, int, str]]
    error: str
    hint: str

    def __call__(self) -> list[str]:
        lines = [
            f"{name}, line {line}: {linecache.getline(file, line).strip()}"
            for file, line, name in self.places
        ]
        return [*lines, self.error, self.hint]


def brief_of(error: Exception, advice: str) -> Brief:
    places = [
        (frame.filename, frame.lineno or 0, frame.name)
        for frame in traceback.extract_tb(error.__traceback__)
        if not any(Path(frame.filename).is_relative_to(folder) for folder in _LIBRARIES)
    ]
    hint = f"{advice} {_HINTS.get(type(error), '')}".strip()
    return Brief(places[-MOST_LINES:], f"{type(error).__name__}: {error}", hint)


def shorten(error: Exception, advice: str) -> None:
    """IPython shows `_render_traceback_()` in place of the traceback. %debug still has it all."""
    error.add_note(advice)
    vars(error)["_render_traceback_"] = brief_of(error, advice)
