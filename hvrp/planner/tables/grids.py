"""A source as plain rows of cells: from CSV, a workbook, map points or a DataFrame."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from hvrp.errors import InputError
from hvrp.io.text import decode, read_bytes
from hvrp.planner.model.clock import text_of

MAX_MEGABYTES = 20
MAX_COLUMNS = 2_000

Rows = list[tuple[int, list[Any]]]


@dataclass(frozen=True)
class Unreadable:
    """Stands in a cell whose value cannot be known."""

    cause: str


@dataclass
class Grid:
    """One way to read a source. `rows` are those that are not empty, with their numbers."""

    source: str
    rows: Rows
    separator: str = ""
    sheet: str | None = None
    is_hidden: bool = False
    row_word: str = "row"
    notes: list[str] = field(default_factory=list)
    flagged_rows: dict[int, str] = field(default_factory=dict)  # hidden, or struck out
    hidden_columns: list[range] = field(default_factory=list)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)  # (row, column): its first row


def filled(rows: Iterable[Iterable[Any]], source: str, limit: int) -> Rows:
    def numbered() -> Iterator[tuple[int, list[Any]]]:
        for number, row in enumerate(rows, 1):
            cells = list(row)
            if any(cell is not None and text_of(cell) for cell in cells[MAX_COLUMNS:]):
                raise InputError(
                    f"{source}, row {number}: there are more columns than the limit of "
                    f"{MAX_COLUMNS:,}"
                )
            if any(cell is not None and text_of(cell) for cell in cells[:MAX_COLUMNS]):
                yield number, cells[:MAX_COLUMNS]

    return list(islice(numbered(), limit))


def _csv_grids(text: str, source: str, limit: int) -> Iterator[Grid]:
    for separator in ",;\t|":
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t"
        )
        try:
            yield Grid(source, filled(reader, source, limit), separator)
        except csv.Error:
            raise InputError(
                f"{source}, row {reader.line_num}: a cell is too long, or a quote is never closed"
            ) from None


def grids_of(source: Any, label: str, limit: int) -> list[Grid]:
    """Each way to read the source, up to `limit` rows: every sheet, or every separator."""
    from hvrp.planner.tables import points, workbooks

    if hasattr(source, "itertuples"):
        named = source.index.name and source.index.name not in source.columns
        frame = source.reset_index() if named else source
        cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
        return [Grid(f"{label} table", filled([frame.columns, *cells], label, limit))]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{label} must be a file or a DataFrame, not {source!r:.40}")
    name, content = str(source), read_bytes(source, MAX_MEGABYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name}: this is an old .xls workbook, or has a password; save it as .xlsx or CSV"
        )
    if content.startswith(b"PK\x03\x04"):
        if not name.lower().endswith(".kmz"):
            return workbooks.sheets_of(content, name, limit)
        content = points.unpacked_kml(content, name)
    text = decode(content, name)
    if text.lstrip().startswith("{"):
        return [points.geojson_grid(text, name, limit)]
    if text.lstrip().startswith("<") and "<kml" in text[:5000].lower():
        return [points.kml_grid(text, name, limit)]
    return list(_csv_grids(text, name, limit))
