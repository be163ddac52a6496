"""A table whose columns are known: its cells, its faults, and notes on how it was read."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from hvrp.planner.model.clock import CellError, text_of
from hvrp.planner.tables.cells import (
    could_be_thousands,
    decimal_marks,
    parse_number,
    parse_quantity,
    split_unit,
)
from hvrp.planner.tables.columns import SELDOM_MEANT, Columns
from hvrp.planner.tables.grids import Grid, Unreadable
from hvrp.planner.tables.headings import Heading
from hvrp.planner.tables.units import HOUR

MOST_LISTED = 12

Row = tuple[int, dict[str, Any]]


def listed(items: Iterable[Any]) -> str:
    items = list(items)
    more = f" and {len(items) - MOST_LISTED} more" * (len(items) > MOST_LISTED)
    return ", ".join(map(str, items[:MOST_LISTED])) + more


@dataclass
class Table:
    """Rows of cells by column name. Faults pile up, so that one message can name them all."""

    grid: Grid
    columns: Columns
    header_row: int
    headings: dict[str, Heading] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    strangers: list[tuple[Heading, list[str], list[Any]]] = field(
        default_factory=list
    )  # with lookalikes, cells
    faults: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        return self.grid.source + (f', sheet "{self.grid.sheet}"' if self.grid.sheet else "")

    def where(self, rows: Iterable[int]) -> str:
        """Such as "row 3" or "rows 3-9, 12"."""
        rows, runs = sorted(set(rows)), list[list[int]]()
        for row in rows:
            if runs and runs[-1][1] == row - 1:
                runs[-1][1] = row
            else:
                runs.append([row, row])
        spans = (str(first) if first == last else f"{first}-{last}" for first, last in runs)
        return f"{self.grid.row_word}{'s' * (len(rows) > 1)} {listed(spans)}"

    def title(self, column: str) -> str:
        return self.headings[column].title if column in self.headings else column

    def fault(self, row: int, column: str | None, cause: str) -> None:
        place = f", {self.where([row])}" * (row > 0) + (
            f", column {self.title(column)}" if column else ""
        )
        self.faults.append((row, f"{self.source}{place}: {cause}"))

    def warn(self, text: str) -> None:
        self.notes.append(f"Warning: {text}.")

    def require(self, columns: Iterable[str]) -> None:
        named = " ".join(message for _, message in self.faults)
        for column in columns:
            if column not in self.headings and f"looks like {column};" not in named:
                way_out = f'; if another holds it, --column "Its name={column}"' * bool(
                    self.strangers
                )
                self.fault(self.header_row, None, f"the column {column} is missing{way_out}")

    def filled(self, column: str) -> list[int]:
        """Which of `rows` have something in a column."""
        return [k for k, (_, cells) in enumerate(self.rows) if column in cells]

    def assume(self, column: str, value: str, among: Iterable[int] | None = None) -> None:
        """Say where a blank stands for a default."""
        among = range(len(self.rows)) if among is None else among
        if blank := [self.rows[k][0] for k in among if column not in self.rows[k][1]]:
            place = (
                f"where blank ({self.where(blank)})"
                if self.filled(column) or column in self.headings
                else "(no such column)"
            )
            self.notes.append(f"Assumed: {column} is {value} {place}.")

    def column(self, name: str, parse: Callable[[Any], Any], default: Any = None) -> list[Any]:
        """A value per row: `default` for a blank cell (a fault if None), and None for a bad one."""
        values = []
        for row, cells in self.rows:
            value = default
            try:
                if isinstance(cells.get(name), Unreadable):
                    raise CellError(cells[name].cause)
                if name in cells:
                    value = parse(cells[name])
                elif default is None and name in self.headings:
                    raise CellError("is empty")
            except CellError as error:
                optional = name in SELDOM_MEANT and name != "role"
                way_out = (
                    f' (if this column means something else, --column "{self.title(name)}=ignore")'
                    * optional
                )
                self.fault(row, name, f"{error}{way_out}")
                value = None
            values.append(value)
        return values

    def _decimal_marks(self, name: str) -> set[str]:
        """Which marks can be trusted in 1.200. Coordinates prove little: they are pasted in."""
        own = [cells[name] for _, cells in self.rows if name in cells]
        unclear = [text_of(split_unit(cell)[0]) for cell in own if could_be_thousands(cell)]
        numeric = (
            c
            for _, cells in self.rows
            for column, c in cells.items()
            if self.columns[column].unit or column.endswith("itude")
        )
        if not unclear or (marks := decimal_marks(numeric)) != {"."}:
            return set()
        round_looking = any(text.endswith("0") for text in unclear)
        trusted = self.grid.separator != ";" and (decimal_marks(own) or not round_looking)
        return marks if trusted else set()

    def amounts(
        self,
        name: str,
        most: float,
        default: float | None = None,
        least: float = 0,
        whole: bool = False,
    ) -> list[Any]:
        """A column of numbers, in the column's own unit."""
        ours, marks, converted = self.columns[name].unit, self._decimal_marks(name), set[str]()
        stated = (self.headings[name].unit if name in self.headings else None) or ours

        def parse(cell: Any) -> float:
            if ours and stated:
                # Nobody flies 1,250 tonnes, or waits for as many hours.
                unit = split_unit(cell)[1] or stated
                is_large = unit.symbol == "t" or unit == HOUR
                value, unit = parse_quantity(cell, ours, stated, ".," if is_large else marks)
                converted.update([unit.symbol] * (unit != ours))
                if not is_large and could_be_thousands(cell) and value < 10:
                    self.warn(
                        f"{self.title(name)} {text_of(cell)} is read with a decimal point, "
                        "not as thousands"
                    )
            else:
                value = parse_number(cell, marks, whole)
            if not least <= value <= most or (whole and not value.is_integer()):
                kind = "a whole number" if whole else "a number"
                raise CellError(
                    f"must be {kind} from {least:,.10g} to {most:,.10g}, not {text_of(cell)[:30]}"
                )
            return value

        values = self.column(name, parse, default)
        if converted and ours:
            self.notes.append(
                f"Converted: {self.title(name)} from {' and '.join(sorted(converted))} to "
                f"{ours.symbol}."
            )
        self._compare_totals(name, values, parse)
        return values

    def _compare_totals(self, name: str, values: list[Any], parse: Callable[[Any], float]) -> None:
        if name not in ("supplies_kg", "casualties", "count") or None in values:
            return
        previous = 0
        for row, cells in self.totals:
            above = [
                (number, value)
                for (number, _), value in zip(self.rows, values, strict=True)
                if number < row
            ]
            sums = (
                sum(values),
                sum(v for _, v in above),
                sum(v for number, v in above if number > previous),
            )
            previous = row
            try:
                stated = parse(cells[name]) if name in cells else sums[0]
            except CellError:
                continue
            if not any(math.isclose(stated, total, rel_tol=1e-4) for total in sums):
                self.warn(
                    f"the total of {self.title(name)} in {self.where([row])} is {stated:,.10g}, "
                    f"but the rows add up to {sums[0]:,.10g}; is a row missing?"
                )

    def judge_strangers(self, fits: dict[str, Callable[[Any], Any]]) -> None:
        """Refuse an unknown column that may be a missing one. `fits` parse the rarer ones."""

        def could_be(column: str, cells: list[Any]) -> bool:
            if column not in fits:
                return True
            for cell in cells:
                try:
                    fits[column](cell)
                except CellError:
                    continue
                return True
            return False

        stand_ins = {
            "earliest": "window",
            "latest": "window",
            "latitude": "position",
            "longitude": "position",
        }
        stand_ins |= {"window": "earliest", "position": "latitude"}
        passed = []
        for heading, alike, cells in self.strangers:
            alike = [column for column in alike if could_be(column, cells)] if cells else []
            absent = [
                column
                for column in alike
                if column not in self.headings and stand_ins.get(column) not in self.headings
            ]
            choice = f'--column "{heading.title}=ignore" passes over it'
            if absent[:1] == alike[:1] != [] or (absent and alike[0] in ("earliest", "latest")):
                self.fault(
                    self.header_row,
                    heading.title,
                    f"is not understood, and looks like {absent[0]}; "
                    f'--column "{heading.title}={absent[0]}" reads it so, and {choice}',
                )
            elif alike:
                self.warn(
                    f"the column {heading.title} looks like {alike[0]}, "
                    f"but is passed over in favour of {self.title(alike[0])}"
                )
            elif heading.title.casefold() in ("date", "day") and len(set(map(text_of, cells))) > 1:
                self.warn(
                    f"the rows differ in {heading.title}, but all are planned for one day; "
                    f'--column "{heading.title}=date" dates their windows'
                )
            else:
                passed.append(heading.title)
        if passed:
            self.notes.append(
                f"Passed over: the column{'s' * (len(passed) > 1)} {', '.join(passed)}."
            )
