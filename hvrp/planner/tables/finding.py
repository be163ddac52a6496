"""Finding a table in its source: which sheet, where its header is, and which rows are data."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hvrp.errors import InputError, suggestion
from hvrp.planner.model.clock import CellError, text_of
from hvrp.planner.tables.cells import parse_number
from hvrp.planner.tables.grids import Grid, Rows, Unreadable, grids_of
from hvrp.planner.tables.headings import (
    NAMED,
    TABLES,
    Heading,
    is_harmless,
    is_tag_row,
    key,
    lookalikes,
    read_heading,
    read_tag,
)
from hvrp.planner.tables.positions import is_position
from hvrp.planner.tables.table import Table, listed
from hvrp.planner.tables.units import factor, unit_named

HEADER_WITHIN = 30  # rows that are not empty
CHOSEN = NAMED + 1
IGNORE = "ignore"

_ESSENTIAL = {"sites": {"latitude", "longitude", "position"}, "fleet": {"speed_kmh", "range_km"}}
_SUMS = {"supplies_kg", "casualties", "beds", "count"}  # which a merged cell does not repeat
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|totale?s)\b.{0,30}|.{0,30} (sub)?total:?",
    re.IGNORECASE,
)
_TIME_COLUMNS = ("earliest", "latest", "window", "supplies_ready", "from", "until")


@dataclass
class Choices:
    """What the user has settled, and which of it has been of use."""

    columns: Mapping[str, str] = field(default_factory=dict)  # their name: ours
    sheets: Sequence[str] = ()
    used: set[str] = field(default_factory=set)

    def heading(self, title: str, table: str) -> Heading:
        heading = read_heading(title[:200], table)
        for theirs, ours in self.columns.items():
            if title.casefold() == theirs.strip().casefold() or key(theirs) == key(title) != "":
                if ours.strip().casefold() in ("", IGNORE):
                    return Heading(title, None, CHOSEN)
                meant = (
                    Heading(ours, "date")
                    if (key(ours), table) == ("date", "sites")
                    else read_heading(ours, table)
                )
                if meant.column:
                    kept = heading.remark if meant.column in ("priority", *_TIME_COLUMNS) else ""
                    return Heading(
                        title,
                        meant.column,
                        CHOSEN,
                        meant.unit or heading.unit,
                        meant.remark or kept,
                    )
        return heading

    def unused(self) -> list[str]:
        known = [name for columns in TABLES.values() for name in columns]
        causes = [
            f"--sheet {name}: no sheet of that name holds a table"
            for name in self.sheets
            if name not in self.used
        ]
        for theirs, ours in self.columns.items():
            if key(ours) not in ("", IGNORE, "date") and not any(
                read_heading(ours, table).column for table in TABLES
            ):
                causes.append(
                    f'--column "{theirs}={ours}": there is no column '
                    f"{ours}{suggestion(ours, known)}"
                )
            elif key(theirs) not in self.used:
                causes.append(
                    f'--column "{theirs}={ours}": no table that takes {ours or IGNORE} has a '
                    f"column {theirs}"
                )
        return causes


def _headings(rows: Rows, at: int, table: str, choices: Choices) -> list[Heading]:
    """Of a header row, and of the row of HXL tags that may be under it or in its place."""
    cells, below = rows[at][1], rows[at + 1][1] if at + 1 < len(rows) else []
    tags = [
        text_of(cell)
        for cell in (cells if is_tag_row(cells) else below if is_tag_row(below) else [])
    ]
    headings = []
    for k in range(max(len(cells), len(tags))):
        title, tag = text_of(cells[k]) if k < len(cells) else "", tags[k] if k < len(tags) else ""
        heading = choices.heading(title or tag, table)
        if tag and heading.sureness < CHOSEN and (tagged := read_tag(tag, table)).column:
            clash = (
                heading.column != tagged.column and heading.sureness == NAMED and title != tag
            ) or (heading.unit and tagged.unit not in (None, heading.unit))
            remark = f"its tag says {tag}" if clash else heading.remark
            heading = Heading(
                title or tag, tagged.column, NAMED, heading.unit or tagged.unit, remark
            )
        headings.append(heading)
    return headings


def _header(grid: Grid, table: str, choices: Choices) -> tuple[int, int, list[Heading]]:
    """How many columns the likeliest header names, its place in the rows, and its headings."""
    candidates = [
        (at, _headings(grid.rows, at, table, choices))
        for at in range(min(len(grid.rows), HEADER_WITHIN))
    ]
    scored = [
        (len({h.column for h in headings} - {None}), at, headings) for at, headings in candidates
    ]
    return max(scored, key=lambda candidate: candidate[0], default=(0, 0, []))


def _choose_grid(grids: list[Grid], table: str, choices: Choices) -> Grid:
    headers = {id(grid): _header(grid, table, choices) for grid in grids}
    if grids[0].sheet is None:
        return max(grids, key=lambda grid: headers[id(grid)][0])
    fitting = [
        g
        for g in grids
        if headers[id(g)][0] > 3 and _ESSENTIAL[table] & {h.column for h in headers[id(g)][2]}
    ]
    named = {name.strip().casefold(): name for name in choices.sheets}
    asked = [grid for grid in fitting if str(grid.sheet).strip().casefold() in named]
    choices.used.update(named[str(grid.sheet).strip().casefold()] for grid in asked)
    candidates = asked or [grid for grid in fitting if not grid.is_hidden]
    if len(candidates) > 1 or (fitting and not candidates):
        names = listed(
            f'"{grid.sheet}"' + " (hidden)" * grid.is_hidden for grid in candidates or fitting
        )
        raise InputError(
            f"{grids[0].source}: the {table} could be on these sheets: {names}; choose with --sheet"
        )
    chosen = (
        candidates[0]
        if candidates
        else max(grids, key=lambda grid: (not grid.is_hidden, headers[id(grid)][0]))
    )
    if others := [
        f'"{g.sheet}"' + " (hidden)" * g.is_hidden for g in grids if g is not chosen and g.rows
    ]:
        chosen.notes.append(
            f"Not read for the {table}: the sheet{'s' * (len(others) > 1)} {', '.join(others)}."
        )
    return chosen


def _assign(table: Table, headings: list[Heading], body: Rows, choices: Choices) -> dict[int, str]:
    """Which of our columns stands where. The rest become strangers."""
    places: dict[int, str] = {}
    strangers = {}
    headings += (
        [Heading("")]
        * (max((len(cells) for _, cells in body), default=0) - len(headings))
        * (not table.grid.separator)
    )
    for k, heading in sorted(enumerate(headings), key=lambda pair: -pair[1].sureness):
        cells = [
            cells[k]
            for _, cells in body
            if k < len(cells) and text_of(cells[k]) and not is_tag_row(cells)
        ]
        column = heading.column
        if heading.sureness == CHOSEN:
            choices.used.add(key(heading.title))
        elif (
            column == "name"
            and "position" in table.columns
            and heading.sureness < NAMED
            and any(map(is_position, cells[:5]))
        ):
            column = "position"
        elif (
            column == "position"
            and not any(map(is_position, cells))
            and any(h.column == "latitude" for h in headings)
        ):
            column = None
        if column and column not in table.headings:
            table.headings[column], places[k] = heading._replace(column=column), column
        elif (
            column
            and heading.sureness == table.headings[column].sureness
            and (heading.sureness >= NAMED or column not in ("name", "type"))
        ):
            both = f"the columns {table.title(column)} and {heading.title} both give {column}"
            table.fault(
                table.header_row, None, f'{both}; rename one, or --column "{heading.title}=ignore"'
            )
        elif heading.title or cells:
            alike = (
                []
                if heading.sureness == CHOSEN or column in ("name", "type")
                else [column]
                if column
                else lookalikes(heading, table.columns)
            )
            title = heading.title or f"number {k + 1} (it has no heading)"
            strangers[k] = heading._replace(title=title), alike, cells
    table.strangers += [strangers[k] for k in sorted(strangers)]
    for k, column in places.items():
        if any(k in hidden for hidden in table.grid.hidden_columns):
            table.warn(f"the column {table.title(column)} is hidden, and is read all the same")
    return dict(sorted(places.items()))


def _is_unit_row(table: Table, cells: dict[str, Any]) -> bool:
    texts = {column: text_of(cell).strip("()[]") for column, cell in cells.items()}
    rest = [text for column, text in texts.items() if column not in ("name", "type", "priority")]
    if (
        table.rows
        or not any(map(unit_named, rest))
        or not all(unit_named(t) or is_harmless(t) or t.lower() in ("utc", "z") for t in rest)
    ):
        return False
    for column, text in texts.items():
        heading = table.headings[column]
        if unit := unit_named(text):
            clash = f"the row under it says {text}" * (heading.unit not in (None, unit))
            table.headings[column] = heading._replace(unit=unit, remark=clash or heading.remark)
        elif column not in ("name", "type") and not is_harmless(text):
            table.headings[column] = heading._replace(remark=f"{heading.remark} {text}".strip())
    return True


def _is_sum(table: Table, column: str, cell: Any) -> bool:
    try:
        above = [parse_number(cells.get(column, 0), ".,") for _, cells in table.rows]
        return len(above) > 1 and math.isclose(parse_number(cell, ".,"), sum(above), rel_tol=1e-3)
    except CellError:
        return False


def _is_total(table: Table, cells: list[Any], known: dict[str, Any]) -> bool:
    """A place may be called Total; it then has a position, and not the sum of all others."""
    is_labelled = any(isinstance(cell, str) and _TOTAL.fullmatch(text_of(cell)) for cell in cells)
    placed = (_ESSENTIAL["sites"] | _ESSENTIAL["fleet"]).intersection(known)
    return is_labelled and all(_is_sum(table, column, known[column]) for column in placed)


def _sort_rows(table: Table, places: dict[int, str], header: list[Any], body: Rows) -> None:
    grid, passed = table.grid, dict[str, list[int]]()
    width = max(k for k, title in enumerate(header) if text_of(title)) + 1
    for number, cells in body:
        known = {
            column: cells[k] for k, column in places.items() if k < len(cells) and text_of(cells[k])
        }
        why = ""
        if is_tag_row(cells):
            why = "HXL tags"
        elif not known or (len(known) == 1 and text_of(cells[0]).startswith("#")):
            why = "a remark"
        elif [key(cell) for cell in cells[:width]] == [key(title) for title in header[:width]]:
            why = "the header again"
        elif _is_unit_row(table, known):
            why = "units"
        elif _is_total(table, cells, known) or (
            number == body[-1][0] and len(table.rows) > 1 and known.keys() <= _SUMS
        ):
            why = "totals"
            table.totals.append((number, known))
        elif grid.separator and len(cells) > len(header) and any(map(text_of, cells[width:])):
            table.fault(
                number,
                None,
                f"has {len(cells)} cells under {len(header)} headings; "
                "put quotes around a cell that holds the separator",
            )
        else:
            for k, column in places.items():
                if column in _SUMS and column in known and (first := grid.merged.get((number, k))):
                    known[column] = Unreadable(
                        f"is merged with row {first}, so it could be for each or for all; "
                        "give each row its own"
                    )
            table.rows.append((number, known))
        if why:
            passed.setdefault(why, []).append(number)
    table.notes += [f"Not data: {table.where(rows)} ({why})." for why, rows in passed.items()]


def _note_layout(table: Table, places: dict[int, str], rows: Rows) -> None:
    grid, numbers = table.grid, {number for number, _ in table.rows}
    for k, column in places.items():
        if merged := [
            row for row, at in grid.merged if at == k and row in numbers and column not in _SUMS
        ]:
            table.notes.append(
                f"Merged: {table.title(column)} in {table.where(merged)} is that of the cell above."
            )
    for number, cells in table.rows:
        if flag := grid.flagged_rows.get(number):
            name = text_of(cells.get("name") or cells.get("type"))[:40]
            table.warn(
                f"row {number} ({name}) is {flag}, and is planned all the same; "
                "delete it if it is done with"
            )
    widths, (last, final) = {len(cells) for _, cells in rows[:-1]}, rows[-1]
    if (
        grid.separator
        and len(rows) > 2
        and len(widths) == 1
        and len(final) <= max(places)
        and last in numbers
    ):
        table.fault(last, None, "has fewer cells than every other row; is the file cut off?")


def _check_headings(table: Table) -> None:
    """A unit or a remark that is not understood might change what the numbers mean."""
    for column, heading in table.headings.items():
        ours = table.columns[column].unit
        settle = f'--column "{heading.title}={column}" reads it as it stands'
        try:
            if heading.unit and ours:
                factor(heading.unit, ours)
            elif (
                heading.unit
                and not (column in _TIME_COLUMNS and heading.unit.symbol == "hours")
                and column not in ("name", "type")
            ):
                raise CellError(f"is in {heading.unit.symbol}, but {column} has no such unit")
            is_zone = column in _TIME_COLUMNS and re.fullmatch(
                r"z|zulu|(utc|gmt)\s*([-+][\d:]+)?", heading.remark, re.IGNORECASE
            )
            is_scale = re.fullmatch(r"\d+\s*-\s*\d+", heading.remark)
            if (
                heading.remark
                and column not in ("name", "type", "priority", "role", "kind")
                and not is_zone
                and not is_scale
            ):
                raise CellError(
                    f'"{heading.remark}" is not understood, and might change what it means; '
                    f"{settle}"
                )
        except CellError as error:
            table.fault(table.header_row, column, str(error))
            table.headings[column] = heading._replace(unit=None)


def find_table(source: Any, label: str, most_rows: int, choices: Choices) -> Table:
    limit = most_rows + 3 * HEADER_WITHIN
    grids = grids_of(source, label, limit)
    if not grids:
        raise InputError(f"{source}: the workbook has no sheet of cells")
    grid = _choose_grid(grids, label, choices)
    found, at, headings = _header(grid, label, choices)
    if found < 2:
        expected = ", ".join(list(TABLES[label])[:8])
        raise InputError(
            f"{grid.source}, row 1: no header was found; expected columns such as {expected}"
        )
    (header_row, header), body = grid.rows[at], grid.rows[at + 1 :]
    table = Table(grid, TABLES[label], header_row, notes=list(grid.notes))
    if at:
        table.notes.append(
            f"Not data: {table.where(number for number, _ in grid.rows[:at])} (above the header)."
        )
    places = _assign(table, headings, body, choices)
    _sort_rows(
        table,
        places,
        [heading.title for heading in headings]
        if len(headings) > len(header) and grid.separator
        else header,
        body,
    )
    if len(table.rows) > most_rows or len(grid.rows) >= limit:
        raise InputError(f"{grid.source}: there are more rows than the limit of {most_rows:,}")
    _note_layout(table, places, grid.rows[at:])
    _check_headings(table)
    table.headings = {column: table.headings[column] for column in places.values()}
    if not table.rows and not table.faults:
        table.fault(header_row, None, "there are no rows below the header")
    return table
