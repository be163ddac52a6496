"""A planner's two tables, sites and fleet, as a scenario."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from typing import Any

from hvrp.errors import InputError, suggestion
from hvrp.planner.tables.cells import CellError, decimal_marks, parse_angle, parse_clock, parse_number, text_of
from hvrp.planner.tables.table import Table, read_table
from hvrp.io.text import PathLike, prepared, write_text
from hvrp.model.problem import KINDS, MAX_COUNT, Aircraft, frozen
from hvrp.planner.model.scenario import MAX_HELICOPTERS, MAX_SCENARIO_SITES, Scenario, clock_time

DEFAULT_DAY = (6 * 60.0, 18 * 60.0)
DEFAULT_SERVICE = 10.0
DEFAULT_TURNAROUND = 20.0
MAX_TEXT = 200

SITE_COLUMNS = {
    "name": ("site", "site name", "village", "place"),
    "role": (),
    "latitude": ("lat", "latitude deg", "lat deg"),
    "longitude": ("lon", "long", "lng", "longitude deg", "lon deg"),
    "supplies_kg": ("supplies", "supply", "supply kg", "kg", "demand", "demand kg"),
    "casualties": ("casualty", "cas", "injured", "patients"),
    "earliest": ("opens", "open", "from", "start", "window start", "earliest time"),
    "latest": ("closes", "close", "until", "to", "end", "window end", "latest time"),
    "service_min": (
        "service",
        "service minutes",
        "service mins",
        "service time",
        "service time min",
    ),
    "priority": ("prio", "pri"),
}
FLEET_COLUMNS = {
    "type": ("model", "helicopter", "aircraft"),
    "kind": ("role",),
    "count": ("number", "quantity", "qty", "n"),
    "speed_kmh": ("speed", "speed kph", "kmh"),
    "payload_kg": ("payload", "capacity", "capacity kg"),
    "seats": ("seat",),
    "range_km": ("range",),
    "turnaround_min": ("turnaround", "turnaround minutes", "turnaround mins"),
}
_CENTRE = ("centre", "center", "base", "depot")
_SITE = ("site", "village")


def _amount(
    table: Table, most: float, unit: str = "", whole: bool = False, least: float = 0
) -> Callable[[Any], float]:
    numeric = [name for name in table.titles if name not in ("name", "type", "earliest", "latest")]
    marks = decimal_marks(cells.get(name) for _, cells in table.rows for name in numeric)

    def parse(cell: Any) -> float:
        value = parse_number(cell, marks, unit, whole)
        if not least <= value <= most or (whole and not value.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise CellError(
                f"must be {kind} from {least:,.10g} to {most:,.10g}, not {text_of(cell)[:30]}"
            )
        return value

    return parse


def _text(cell: Any) -> str:
    if len(text := text_of(cell)) > MAX_TEXT:
        raise CellError(f"is longer than {MAX_TEXT} characters; is a quote not closed?")
    return text


def _one_of(*words: str) -> Callable[[Any], str]:
    def parse(cell: Any) -> str:
        if (word := text_of(cell).lower()) not in words:
            raise CellError(
                f"{text_of(cell)[:30]!r} is not one of {', '.join(words)}{suggestion(word, words)}"
            )
        return word

    return parse


def _centre(table: Table) -> int | None:
    roles = table.column("role", _one_of(*_CENTRE, *_SITE), "site")
    if "role" not in table.titles and table.rows:
        # Without roles, a first row that needs nothing is the centre.
        if all(
            text_of(table.rows[0][1].get(need)) in ("", "0")
            for need in ("supplies_kg", "casualties")
        ):
            return 0
        table.fault(
            table.header_row, None, "the column role is missing; add it, with centre in one row"
        )
    centres = [k for k, role in enumerate(roles) if role in _CENTRE]
    if not centres and "role" in table.titles and table.rows and None not in roles:
        table.fault(table.header_row, "role", "no row has the role centre; exactly one must")
    for k in centres[1:]:
        table.fault(
            table.rows[k][0],
            "role",
            f"a second centre, after row {table.rows[centres[0]][0]}; only one is allowed",
        )
    return centres[0] if centres else None


def _windows(table: Table, centre: int | None) -> list[tuple[float, float]]:
    opens, closes = (table.column(name, parse_clock, math.nan) for name in ("earliest", "latest"))

    def window(k: int, default: tuple[float, float]) -> tuple[float, float]:
        if opens[k] is None or closes[k] is None:
            return default
        first = default[0] if math.isnan(opens[k]) else opens[k]
        last = default[1] if math.isnan(closes[k]) else closes[k]
        if last < first and (k == centre or not math.isnan(opens[k] + closes[k])):
            cause = (
                f"the window closes at {clock_time(last)}, before it opens at {clock_time(first)}"
            )
            table.fault(table.rows[k][0], "latest", cause)
        return (min(first, last), last) if math.isnan(opens[k]) else (first, max(first, last))

    windows = {} if centre is None else {centre: window(centre, DEFAULT_DAY)}
    day = next(iter(windows.values()), DEFAULT_DAY)
    return [windows.get(k) or window(k, day) for k in range(len(opens))]


def _sites(table: Table) -> dict[str, list[Any]]:
    """Each field of a scenario, with the centre first."""
    centre = _centre(table)
    fields = {
        "names": table.column("name", _text),
        "latitude": table.column("latitude", lambda cell: parse_angle(cell, "NS", 90)),
        "longitude": table.column("longitude", lambda cell: parse_angle(cell, "EW", 180)),
        "supplies": table.column("supplies_kg", _amount(table, 1e9, "kg"), 0.0),
        "casualties": table.column("casualties", _amount(table, MAX_COUNT, whole=True), 0),
        "windows": _windows(table, centre),
        "service": table.column("service_min", _amount(table, 1440, "min"), DEFAULT_SERVICE),
        "priority": table.column("priority", _amount(table, 1e6), 1.0),
    }
    if centre is None:
        return fields
    for need, column in (("supplies", "supplies_kg"), ("casualties", "casualties")):
        if fields[need][centre]:
            table.fault(table.rows[centre][0], column, "the centre has no needs; leave this empty")
    fields["service"][centre] = 0.0
    return {
        name: [values[centre], *values[:centre], *values[centre + 1 :]]
        for name, values in fields.items()
    }


def _fleet(table: Table) -> tuple[Aircraft, ...]:
    columns = (
        table.column("type", _text),
        table.column("kind", _one_of(*KINDS)),
        table.column("count", _amount(table, MAX_HELICOPTERS, whole=True), 1),
        table.column("payload_kg", _amount(table, 1e6, "kg"), math.nan),
        table.column("seats", _amount(table, 1000, whole=True), math.nan),
        table.column("speed_kmh", _amount(table, 2000, "km/h", least=1)),
        table.column("range_km", _amount(table, 40_000, "km", least=0.001)),
        table.column("turnaround_min", _amount(table, 1440, "min"), DEFAULT_TURNAROUND),
    )
    fleet, seen, total = [], dict[str, int](), 0
    for (row, _), values in zip(table.rows, zip(*columns, strict=True), strict=True):
        name, kind, count, payload, seats, speed, reach, turnaround = values
        if name and seen.setdefault(name.casefold(), row) != row:
            table.fault(
                row,
                "type",
                f"{name} is already in row {seen[name.casefold()]}; give each type its own name",
            )
        if total <= MAX_HELICOPTERS < (total := total + (count or 0)):
            table.fault(
                row, "count", f"the fleet is larger than the limit of {MAX_HELICOPTERS} helicopters"
            )
        column, needed = ("payload_kg", payload) if kind == "transport" else ("seats", seats)
        if kind and needed is not None and not needed > 0 and column in table.titles:
            table.fault(row, column, f"must be above 0 for a {kind} helicopter")
        if None not in values:
            payload = payload if kind == "transport" and payload > 0 else 0.0
            fleet.append(
                Aircraft(
                    name,
                    kind,
                    int(count),
                    payload,
                    int(seats) if seats > 0 else 0,
                    60 / speed,
                    reach,
                    turnaround,
                )
            )
    return tuple(fleet)


def load_scenario(sites: Any, fleet: Any) -> Scenario:
    """A scenario from two tables, each a CSV file, an `.xlsx` file or a pandas DataFrame.

    One `InputError` names every bad cell of both. docs/planning.md lists the columns.
    """
    messages: list[str] = []

    def read(parse: Callable[[Table], Any], *how: Any) -> Any:
        try:
            table = read_table(*how)
        except InputError as error:
            messages.append(str(error))
            return None
        parsed = parse(table)
        messages.extend(message for _, message in sorted(table.faults, key=lambda fault: fault[0]))
        return parsed

    site_columns = ["name", "latitude", "longitude", "supplies_kg", "casualties"]
    fleet_columns = ["type", "kind", "speed_kmh", "payload_kg", "seats", "range_km"]
    fields = read(_sites, sites, "sites", SITE_COLUMNS, site_columns, MAX_SCENARIO_SITES + 1)
    aircraft = read(_fleet, fleet, "fleet", FLEET_COLUMNS, fleet_columns, MAX_HELICOPTERS)
    if messages:
        raise InputError(
            "\n  ".join([f"{len(messages)} things need mending:"] * (len(messages) > 1) + messages)
        )
    name = Path(sites).stem if isinstance(sites, str | os.PathLike) else "scenario"
    arrays: dict[str, Any] = {
        key: frozen(values, int if key == "casualties" else float)
        for key, values in fields.items()
        if key != "names"
    }
    return Scenario(name, tuple(fields["names"]), aircraft=aircraft, **arrays)


def example_files() -> tuple[Path, Path]:
    """The made-up earthquake that ships with the package: its sites and its fleet."""
    folder = Path(str(resources.files("hvrp") / "example"))
    return folder / "sites.csv", folder / "fleet.csv"


def copy_example(folder: PathLike) -> list[Path]:
    """Write the example into a folder, as a template. No file is overwritten."""
    targets = [Path(folder, source.name) for source in example_files()]
    for target in targets:
        if target.exists():
            raise InputError(f"{target}: already exists; name another folder")
    for source, target in zip(example_files(), targets, strict=True):
        # With the byte-order mark, Excel shows the accents right.
        write_text(prepared(target), source.read_text("utf-8"), "utf-8-sig")
    return targets
