"""A table as LaTeX that fits the text width of the standard article class."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

WIDTH = 345  # points
PADDING = 4  # ... between two columns
DIGIT_WIDTHS = {"small": 4.7, "footnotesize": 4.3, "scriptsize": 4.0}
LONGEST_LINE, NARROWEST_TEXT = 20, 12  # in digits: a longer cell wraps, but in no narrower column

_ESCAPES = {c: f"\\{c}" for c in "%_&#${}"} | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}"}
_ESCAPES |= {
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "\N{MINUS SIGN}": "$-$",
}


def _escaped(text: str) -> str:
    return "".join(_ESCAPES.get(character, character) for character in text)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "--" if pd.isna(value) else f"{round(value, 2) + 0.0:.2f}"
    return "" if value is None else str(value)


def _length(text: str) -> float:
    return sum(
        0.65
        if c in ".,:; il()-"
        else 1.7
        if c.isupper() or c in "mw%+\N{MINUS SIGN}"
        else 1.05
        if c.isalpha()
        else 1
        for c in text
    )


class _Column:
    def __init__(self, title: str, values: pd.Series) -> None:
        self.words, self.cells = re.split(r"[_ ]+", title.strip()), list(map(_text, values))
        self.longest = max(map(_length, [*self.words, *self.cells]))
        self.wraps, self.is_number = (
            self.longest > LONGEST_LINE,
            pd.api.types.is_numeric_dtype(values),
        )
        words = [word for text in (*self.words, *self.cells) for word in re.split("[ /]", text)]
        self.least = max(NARROWEST_TEXT, *map(_length, words)) if self.wraps else self.longest

    def cell(self, row: int) -> str:
        text = _escaped(self.cells[row])
        return text.replace("/", "/\\allowbreak{}") if self.wraps else text


def _room(columns: list[_Column], size: str) -> float:
    return WIDTH - sum(column.least * DIGIT_WIDTHS[size] + PADDING for column in columns)


def _longtable(columns: list[_Column], caption: str, size: str) -> list[str]:
    prose = sum(column.longest for column in columns if column.wraps)
    formats = []
    for column in columns:
        points = column.least * DIGIT_WIDTHS[size] + max(
            _room(columns, size), 0
        ) * column.longest / (prose or 1)
        wrapped = rf">{{\raggedright\arraybackslash}}p{{{points / WIDTH:.3f}\linewidth}}"
        formats.append(wrapped if column.wraps else "r" if column.is_number else "l")
    titles = [r"\\".join(rf"{_escaped(word)}\strut" for word in column.words) for column in columns]
    stacks = (
        rf"\shortstack[{'lr'[c.is_number]}]{{{t}}}" for c, t in zip(columns, titles, strict=True)
    )
    head = [r"\toprule", " & ".join(stacks) + r" \\", r"\midrule"]
    rows = [
        " & ".join(column.cell(row) for column in columns) + r" \\"
        for row in range(len(columns[0].cells))
    ]
    return [
        rf"\begin{{longtable}}{{@{{}}{''.join(formats)}@{{}}}}",
        rf"\caption{{{_escaped(caption)}}} \\",
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
        *rows,
        r"\end{longtable}",
    ]


def latex_of(table: pd.DataFrame, caption: str) -> str:
    """In the largest type that fits. Columns for which even the smallest is too wide go on
    below."""
    levels = [table.index.get_level_values(k) for k in range(table.index.nlevels)]
    labels = [_Column(str(level.name or ""), level.to_series().astype(str)) for level in levels]
    columns = [
        _Column(" ".join(map(str, title)) if isinstance(title, tuple) else str(title), values)
        for title, values in table.items()
    ]
    has_prose = any(column.wraps for column in (*labels, *columns))
    size = next(
        (s for s in DIGIT_WIDTHS if _room(labels + columns, s) >= has_prose * WIDTH / 4),
        "scriptsize",
    )
    parts = [list(labels)]
    for column in columns:
        if len(parts[-1]) > len(labels) and _room([*parts[-1], column], size) < 0:
            parts.append(list(labels))
        parts[-1].append(column)
    lines = [
        "% Needs the packages array, booktabs and longtable.",
        rf"{{\{size}\setlength{{\tabcolsep}}{{{PADDING / 2:g}pt}}",
        r"\setlength{\LTcapwidth}{\linewidth}",
    ]
    for k, part in enumerate(parts):
        lines += _longtable(part, caption + ", continued" * bool(k), size)
    return "\n".join([*lines, "}", ""])
