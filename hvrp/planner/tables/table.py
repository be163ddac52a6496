"""A table from CSV, `.xlsx` or a DataFrame: finding its header, and naming its bad cells."""

from __future__ import annotations

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from hvrp.errors import InputError, suggestion
from hvrp.planner.tables.cells import CellError, text_of
from hvrp.io.text import decode, read_bytes

MAX_MEGABYTES = 20
MAX_UNPACKED_MEGABYTES = 200
MAX_COLUMNS = 200
HEADER_WITHIN = 30  # rows that are not empty

Rows = list[tuple[int, list[Any]]]
Columns = dict[str, tuple[str, ...]]  # each column's other spellings


@dataclass
class Table:
    """Rows of cells by column name. Faults pile up, so that one message can name them all."""

    source: str
    header_row: int
    titles: dict[str, str]
    rows: list[tuple[int, dict[str, Any]]]
    faults: list[tuple[int, str]] = field(default_factory=list)

    def fault(self, row: int, column: str | None, cause: str) -> None:
        where = f", column {self.titles.get(column, column)}" if column else ""
        self.faults.append((row, f"{self.source}, row {row}{where}: {cause}"))

    def column(self, name: str, parse: Callable[[Any], Any], default: Any = None) -> list[Any]:
        """A value per row: `default` for a blank cell (a fault if None), and None for a bad one."""
        values = []
        for row, cells in self.rows:
            value = default
            try:
                if text_of(cells.get(name)):
                    value = parse(cells[name])
                elif default is None and name in self.titles:
                    raise CellError("is empty")
            except CellError as error:
                self.fault(row, name, str(error))
                value = None
            values.append(value)
        return values


def _key(title: Any) -> str:
    return re.sub(r"[\W_]+", "", text_of(title).lower())


def _match(cells: list[Any], columns: Columns) -> list[str | None]:
    known = {
        _key(spelling): name for name, others in columns.items() for spelling in (name, *others)
    }
    # A note in brackets may go, unless it could be a unit other than the column's own.
    notes = r"[(\[]\s*(hh:mm(:ss)?|local|°|deg\w*|dd|dms|"
    notes += r"decimal\s*\w*|wgs\s*84|optional|people|persons|\d\s*[-=].*)\s*[)\]]"
    return [known.get(_key(re.sub(notes, "", text_of(cell).lower()))) for cell in cells]


def _filled(rows: Iterable[Iterable[Any]], first: int = 1) -> Iterator[tuple[int, list[Any]]]:
    for number, row in enumerate(rows, first):
        cells = list(islice(row, MAX_COLUMNS))
        if any(cell is not None and text_of(cell) for cell in cells):
            yield number, cells


def _csv_readings(text: str, source: str, limit: int) -> Iterator[Rows]:
    for separator in ",;\t|":
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t"
        )
        try:
            yield list(islice(_filled(reader), limit))
        except csv.Error:
            raise InputError(
                f"{source}, row {reader.line_num}: a cell is too long, or a quote is never closed"
            ) from None


def _sheets(content: bytes, source: str, limit: int) -> list[Rows]:
    import openpyxl

    try:
        if (
            sum(m.file_size for m in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MAX_UNPACKED_MEGABYTES * 2**20
        ):
            raise InputError(
                f"{source}: unpacked, it is larger than the limit of {MAX_UNPACKED_MEGABYTES} MB"
            )
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=flag)
                for flag in (True, False)
            )
            sheets = []
            for pair in zip(values.worksheets, formulas.worksheets, strict=True):
                for sheet in pair:
                    sheet.reset_dimensions()
                # A formula that was never calculated must not pass for a blank cell.
                rows = zip(*(sheet.iter_rows(values_only=True) for sheet in pair), strict=True)
                merged = (
                    [
                        formula if value is None and not str(formula).count('""') else value
                        for value, formula in zip(*row, strict=True)
                    ]
                    for row in rows
                )
                sheets.append(list(islice(_filled(merged), limit)))
            return sheets
    except InputError:
        raise
    except Exception:  # openpyxl has no exception of its own for a damaged file
        raise InputError(
            f"{source}: the workbook is damaged or not .xlsx; save it again as .xlsx or CSV"
        ) from None


def _readings(source: Any, label: str, limit: int) -> tuple[str, list[Rows]]:
    """The source's name, and each way to read it: every sheet, or every separator."""
    if hasattr(source, "itertuples"):
        frame = source.head(10 * limit)
        frame = (
            frame.reset_index()
            if frame.index.name and frame.index.name not in frame.columns
            else frame
        )
        cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
        return f"{label} table", [list(islice(_filled([frame.columns, *cells]), limit))]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{label} must be a file or a DataFrame, not {source!r:.40}")
    name, content = str(source), read_bytes(source, MAX_MEGABYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name}: this is an old .xls workbook, or has a password; save it as .xlsx or CSV"
        )
    if content.startswith(b"PK\x03\x04"):
        return name, _sheets(content, name, limit)
    return name, list(_csv_readings(decode(content, name), name, limit))


def read_table(
    source: Any, label: str, columns: Columns, required: list[str], most_rows: int
) -> Table:
    name, readings = _readings(source, label, most_rows + 3 * HEADER_WITHIN)
    candidates = [
        (len(set(_match(cells, columns)) - {None}), rows, at)
        for rows in readings
        for at, (_, cells) in enumerate(rows[:HEADER_WITHIN])
    ]
    found, rows, at = max(candidates, key=lambda candidate: candidate[0], default=(0, [], 0))
    if found < 2:
        raise InputError(
            f"{name}, row 1: no header was found; expected columns such as {', '.join(columns)}"
        )
    header_row, header = rows[at]
    names, table = _match(header, columns), Table(name, header_row, {}, [])
    for column, title in zip(names, map(text_of, header), strict=True):
        if column in table.titles:
            table.fault(
                header_row,
                None,
                f"the columns {table.titles[column]} and {title} both give {column}; rename one",
            )
        elif column:
            table.titles[column] = title
    _name_missing(
        table,
        columns,
        required,
        [text_of(title) for title, column in zip(header, names, strict=True) if not column],
    )
    is_workbook = name.lower().endswith(".xlsx")
    width = max(k for k, title in enumerate(header) if text_of(title)) + 1
    for number, cells in rows[at + 1 :]:
        known = {
            column: cell
            for column, cell in zip(names, cells, strict=False)
            if column and text_of(cell)
        }
        if (
            not known
            or _match(cells, columns) == names
            or (len(known) == 1 and text_of(cells[0]).startswith("#"))
        ):
            continue
        if (
            len(cells) > len(header)
            and any(text_of(cell) for cell in cells[width:])
            and not is_workbook
        ):
            table.fault(
                number,
                None,
                f"has {len(cells)} cells under {len(header)} headings; "
                "put quotes around a cell that holds the separator",
            )
        else:
            table.rows.append((number, known))
    widths = {len(cells) for _, cells in rows[at:-1]}
    if (
        len(rows) > at + 2
        and len(widths) == 1
        and len(rows[-1][1]) < width
        and table.rows[-1:]
        and table.rows[-1][0] == rows[-1][0]
        and not is_workbook
    ):
        table.fault(rows[-1][0], None, "has fewer cells than every other row; is the file cut off?")
    if len(table.rows) > most_rows or len(rows) >= most_rows + 3 * HEADER_WITHIN:
        raise InputError(f"{name}: there are more rows than the limit of {most_rows:,}")
    if not table.rows and not table.faults:
        table.fault(header_row, None, "there are no rows below the header")
    return table


def _name_missing(
    table: Table, columns: Columns, required: list[str], strangers: list[str]
) -> None:
    """Report required columns that are absent, and any that a slip of the pen would blank out."""
    for column in columns:
        if column in table.titles:
            continue
        stem = column.split("_")[0]
        slips = [
            title
            for title in strangers
            if _key(re.split(r"[(\[_]", title)[0]) == stem
            and re.search(r"[(\[]|_(lbs?|t|tons?|tonnes|kts?|knots|mph|nm|mi|h|s)$", title.lower())
        ]
        slips += [
            title for title in strangers if suggestion(_key(title), [_key(column), stem], 0.84)
        ]
        if slips:
            table.fault(
                table.header_row,
                slips[0],
                f"is not understood; name it {column} (in that unit), or something unlike it",
            )
        elif column in required:
            table.fault(table.header_row, None, f"the column {column} is missing")
