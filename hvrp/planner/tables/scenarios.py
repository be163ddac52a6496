"""A planner's tables as a scenario, with an account of how they were read."""

from __future__ import annotations

import dataclasses
import datetime as dt
import os
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from hvrp.errors import InputError
from hvrp.io.text import PathLike
from hvrp.model.problem import casualties_in_words, counted, frozen
from hvrp.planner.model.clock import CellError
from hvrp.planner.model.scenario import (
    CENTRE,
    FUEL,
    HOSPITAL,
    MAX_HELICOPTERS,
    MAX_SCENARIO_SITES,
    SITE,
    Scenario,
)
from hvrp.planner.tables.finding import Choices, find_table
from hvrp.planner.tables.fleet import read_fleet, type_names
from hvrp.planner.tables.headings import key
from hvrp.planner.tables.plausibility import doubts
from hvrp.planner.tables.sites import Sites, read_sites
from hvrp.planner.tables.table import Table, listed
from hvrp.planner.tables.times import parse_date
from hvrp.planner.tables.zones import load_zones

WARNING = "Warning: "
_ARRAYS = ("latitude", "longitude", "supplies", "casualties", "windows", "service", "priority")


class TableWarning(UserWarning):
    """Something in a table is possible, but unlikely to be meant."""


def load_scenario(
    sites: Any,
    fleet: Any = None,
    avoid: PathLike | None = None,
    *,
    sheet: str | Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    date: dt.date | str | None = None,
) -> Scenario:
    """A scenario from two tables, each a CSV file, an `.xlsx` file or a pandas DataFrame.

    One workbook may hold both, and the sites may be GeoJSON or KML points. `avoid` is a GeoJSON
    file of no-fly zones. `sheet` chooses among sheets that fit, `columns` maps your headings to
    ours (or to "ignore"), and `date` is that of the flying day.

    One `InputError` names every bad cell of both tables. The scenario's `reading` says how they
    were understood, and what is doubtful is also a warning.
    """
    try:
        day = None if date is None else parse_date(date)
    except CellError as error:
        raise InputError(f"date: {error}") from None
    if fleet is None and not str(sites).lower().endswith((".xlsx", ".xlsm")):
        raise InputError(
            "a table of sites needs a fleet too (--fleet FILE), unless one workbook holds both"
        )
    choices = Choices(dict(columns or {}), [sheet] if isinstance(sheet, str) else sheet or ())
    messages = []
    tables: list[Table | None] = []
    for how in (
        (sites, "sites", MAX_SCENARIO_SITES + 1),
        (sites if fleet is None else fleet, "fleet", MAX_HELICOPTERS),
    ):
        try:
            tables.append(find_table(*how, choices))
        except InputError as error:
            tables.append(None)
            messages.append(str(error))
    site_table, fleet_table = tables
    places = (
        read_sites(site_table, type_names(fleet_table) if fleet_table else None, day)
        if site_table and site_table.rows
        else None
    )
    aircraft = read_fleet(fleet_table, places) if fleet_table and fleet_table.rows else ()
    messages += [] if None in tables else choices.unused()
    messages += [
        message
        for table in tables
        if table
        for _, message in sorted(table.faults, key=lambda f: f[0])
    ]
    if messages or places is None or site_table is None or fleet_table is None:
        messages = list(dict.fromkeys(messages))
        raise InputError(
            "\n  ".join([f"{len(messages)} things need mending:"] * (len(messages) > 1) + messages)
        )
    fields: dict[str, Any] = {
        name: frozen(values, int if name == "casualties" else float)
        if name in _ARRAYS
        else tuple(values)
        for name, values in places.fields.items()
    }
    name = Path(sites).stem if isinstance(sites, str | os.PathLike) else "scenario"
    scenario = Scenario(
        name,
        aircraft=aircraft,
        zones=load_zones(avoid) if avoid else (),
        date=places.clock.date,
        **fields,
    )
    reading = tuple(_reading(scenario, places, site_table, fleet_table, avoid))
    for line in reading:
        if line.strip().startswith(WARNING):
            warnings.warn(line.strip().removeprefix(WARNING), TableWarning, stacklevel=2)
    return dataclasses.replace(scenario, reading=reading)


def _account(table: Table, content: str, more: Sequence[str]) -> Iterator[str]:
    source = Path(table.grid.source).name + table.source.removeprefix(table.grid.source)
    yield f"{source}, {table.where(row for row, _ in table.rows)}: {content}."
    taken = (
        h.title if key(h.title) == key(column) else f"{h.title} as {column}"
        for column, h in table.headings.items()
    )
    lines = dict.fromkeys([f"Columns: {', '.join(taken)}.", *more, *table.notes])
    yield from (f"  {line}" for line in sorted(lines, key=lambda line: line.startswith(WARNING)))


def _reading(
    scenario: Scenario, sites: Sites, site_table: Table, fleet_table: Table, avoid: PathLike | None
) -> Iterator[str]:
    count = Counter(scenario.roles)
    nouns = {SITE: "site", CENTRE: "centre", HOSPITAL: "hospital", FUEL: "fuel stop"}
    places = ", ".join(counted(count[role], noun) for role, noun in nouns.items() if count[role])
    needs = (
        f"{scenario.supplies.sum():,.10g} kg and {casualties_in_words(scenario.casualties.sum())}"
    )
    first, last = map(scenario.clock, scenario.windows[0])
    day = (
        f"Flying day: {f'{scenario.date}, ' if scenario.date else ''}{first} to {last}, "
        f"from {scenario.names[0]}."
    )
    unlikely = [
        f"{WARNING}{doubt}."
        for doubt in doubts(scenario, [site_table.where([row]) for row in sites.rows])
    ]
    yield from _account(site_table, f"{places}; {needs}", [day, *unlikely])
    fleet = listed(f"{aircraft.count} {aircraft.type}" for aircraft in scenario.fleet)
    yield from _account(
        fleet_table, f"{counted(len(scenario.helicopters), 'helicopter')} ({fleet})", []
    )
    if avoid:
        names = f" ({listed(zone.name for zone in scenario.zones)})" * bool(scenario.zones)
        yield f"{Path(avoid).name}: {counted(len(scenario.zones), 'no-fly zone')}{names}."
