"""Solomon's text format, and his tables as CSV."""

from __future__ import annotations

import csv
import re
from pathlib import Path
from typing import Any

import numpy as np

from hvrp.errors import InputError
from hvrp.io.lines import Line, build, lines_of
from hvrp.model.instance import Instance
from hvrp.model.problem import MAX_SITES

_COLUMNS = "number, x, y, demand, ready time, due date, service time"
_TITLES = "CUST NO., XCOORD., YCOORD., DEMAND, READY TIME, DUE DATE, SERVICE TIME"
_HEADINGS = [re.sub(r"\W", "", title) for title in _TITLES.lower().split(",")]


def parse_solomon(text: str, path: str) -> Instance:
    name, fleet, rows, seen_heading = Path(path).stem, None, list[Line](), False
    line = Line(path, 1, "")
    for line in lines_of(text, path):
        if re.match(r"vehicle|number\s+capacity", line.text, re.IGNORECASE):
            seen_heading = True
        elif not seen_heading and not (line.is_data and len(line.text.split()) == 2):
            name = line.text if fleet is None and len(line.text.split()) == 1 else name
        elif line.is_data and fleet is None:
            fleet, seen_heading = line, True
        elif line.is_data or (rows and line.text.upper() != "EOF"):
            rows.append(line)
            if len(rows) > MAX_SITES + 1:
                raise line.error(f"there are more sites than the limit of {MAX_SITES:,}")
    if fleet is None:
        raise line.error(
            "this is neither a Solomon file (no VEHICLE part) nor VRPLIB (no sections)"
        )
    vehicles, capacity = fleet.numbers(2, "vehicles and capacity")
    if len(rows) < 2:
        raise line.error("the file ends before its first site")
    # The format has no end mark, so a cut shows only as a last number that lost its digits.
    last, usual = rows[-1].text.split()[-1], {row.text.split()[-1] for row in rows[1:-1]}
    if (
        not text[-1].isspace()
        and len(rows) > 3
        and len(usual) == 1
        and any(u != last and u.startswith(last) for u in usual)
    ):
        raise rows[-1].error(
            "the file seems cut off in its last number; if it is whole, add a line break"
        )
    fields = {"name": name.lower(), "vehicles": vehicles, "capacity": capacity}
    return _instance(rows, fields, fleet)


def _instance(rows: list[Line], fields: dict[str, Any], fleet: Line) -> Instance:
    table = np.array([row.numbers(7, _COLUMNS) for row in rows])
    for site, row in enumerate(rows):
        if table[site, 0] != (expected := site + (table[0, 0] == 1)):
            raise row.error(f"expected site number {expected}, found {table[site, 0]:g}")
    columns = {
        "coordinates": table[:, 1:3],
        "supplies": table[:, 3],
        "windows": table[:, 4:6],
        "service": table[:, 6],
    }
    return build(fields | columns, dict.fromkeys(columns, rows), fleet)


def csv_header(text: str) -> re.Match[str] | None:
    return re.search(r"^(?=.*x_?coord).*?([,;|\t]).*$", text[:10_000], re.IGNORECASE | re.MULTILINE)


def parse_solomon_csv(text: str, path: str, header: re.Match[str], capacity: float) -> Instance:
    """Such a table has no fleet, so there is a helicopter for each site."""
    first = Line(path, 1 + text.count("\n", 0, header.start()), header[0])
    lines = [
        first,
        *(line for line in lines_of(text, path, strip=False) if line.number > first.number),
    ]
    if len(lines) > MAX_SITES + 2:
        raise lines[-1].error(f"there are more sites than the limit of {MAX_SITES:,}")
    try:
        titles, *cells = (next(csv.reader([line.text], delimiter=header[1])) for line in lines)
    except csv.Error as error:
        raise InputError(f"{path}: not valid CSV: {error}") from None
    keys = [re.sub(r"[\W_]", "", title.lower()) for title in titles]
    if sorted(filter(None, keys)) != sorted(_HEADINGS):
        raise first.error(f"expected the headings {_TITLES}, each once and no others")
    rows = []
    for line, row in zip(lines[1:], cells, strict=True):
        if any(map(str.strip, row[len(keys) :])):
            raise line.error(f"has {len(row)} cells under {len(keys)} headings")
        if any(map(str.strip, row)):
            spelled = " ".join(dict(zip(keys, row, strict=False)).get(key, "") for key in _HEADINGS)
            rows.append(line._replace(text=spelled))
    if len(rows) < 2:
        raise lines[-1].error("the file ends before its first site")
    return _instance(rows, {"name": Path(path).stem.lower(), "capacity": capacity}, first)
