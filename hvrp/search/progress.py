"""Telling the user what a long call is doing, in a terminal or a notebook."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from tqdm import tqdm


def is_watched() -> bool:
    """Whether someone sees standard error live. `HVRP_PROGRESS=0` or `1` overrides the guess."""
    if (setting := os.environ.get("HVRP_PROGRESS")) is not None:
        return setting != "0"
    return "ipykernel" in sys.modules or sys.stderr.isatty()


def progress_bar(label: str, total: float, shown: bool, **options: Any) -> Any:
    """A text bar, which needs no widgets. It appears only if the work takes a while."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed} spent, {remaining} left{postfix}"
    stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr  # Jupyter paints stderr red
    options = {
        "delay": 1.0,
        "leave": False,
        "smoothing": 0,
        "miniters": 0,
        "bar_format": layout,
        "file": stream,
    } | options
    return tqdm(desc=label, total=total, disable=not shown, **options)


class _Notice(event.Listener):
    def __init__(self, what: str) -> None:
        self.what, self.said = what, False

    def on_start(self, event: Any) -> None:
        if not self.said and os.environ.get("HVRP_PROGRESS") != "0":
            print(
                f"Compiling {self.what} for this machine: once only, and in a minute at most.",
                file=sys.stderr,
                flush=True,
            )
        self.said = True

    def on_end(self, event: Any) -> None:
        pass


@contextmanager
def compilation_notice(what: str) -> Iterator[None]:
    """Say so if the code inside has to be compiled, rather than loaded from the cache."""
    with event.install_listener("numba:compile", _Notice(what)):
        yield
