"""The one exception that stands for a mistake in what the user gave."""

from __future__ import annotations

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, which would only hide the message."""
        return [f"InputError: {self}"]


def optional(module: str, purpose: str, extra: str) -> ModuleType:
    """A library that only an extra installs."""
    try:
        return importlib.import_module(module)
    except ImportError:
        cure = f"in the project's folder, run pip install '.[{extra}]'"
        raise InputError(f"{purpose} needs {module}, which is not installed: {cure}") from None


def suggestion(word: str, choices: Iterable[str], likeness: float = 0.6) -> str:
    """A "did you mean" clause for a near miss, or nothing."""
    close = difflib.get_close_matches(word.lower(), list(choices), n=1, cutoff=likeness)
    return f" (did you mean {close[0]}?)" if close else ""
