"""A scenario's plan for other programs: a schedule as CSV or `.xlsx`, and GeoJSON."""

from __future__ import annotations

import csv
import datetime as dt
import io
import json
import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from hvrp.io.text import PathLike, as_text, replacing, write_text
from hvrp.model.plan import Plan, Route
from hvrp.planner.model.scenario import Scenario, clock_time

Row = dict[str, Any]

COLUMNS = (
    *("helicopter", "type", "kind", "sortie", "event", "site", "name", "latitude", "longitude"),
    *(
        "arrival",
        "start",
        "departure",
        "leg_km",
        "supplies_kg",
        "casualties",
        "load_kg",
        "seated",
        "note",
    ),
)
_CLOCKS = ("arrival", "start", "departure")


def numbered(plan: Plan) -> Iterator[tuple[int, Route]]:
    """Each sortie with its number in its helicopter's day."""
    flown: Counter[str] = Counter()
    for route in plan.routes:
        flown[route.helicopter] += 1
        yield flown[route.helicopter], route


def _place(scenario: Scenario, site: int) -> Row:
    position = {
        "latitude": float(scenario.latitude[site]),
        "longitude": float(scenario.longitude[site]),
    }
    return {"site": site, "name": scenario.names[site]} | position


def sortie_rows(scenario: Scenario, route: Route) -> list[Row]:
    """Take-off, stops and landing; times are minutes after midnight."""
    rows: list[Row] = [
        {
            "event": "take-off",
            "site": 0,
            "departure": route.takeoff,
            "load_kg": route.supplies,
            "seated": 0,
        }
    ]
    for stop in route.stops:
        amounts = {
            "supplies_kg": stop.supplies,
            "casualties": stop.casualties,
            "load_kg": stop.load,
            "seated": stop.seated,
        }
        rows.append(
            {"event": "stop", "site": stop.site}
            | {key: getattr(stop, key) for key in _CLOCKS}
            | amounts
        )
    rows.append(
        {
            "event": "landing",
            "site": 0,
            "arrival": route.landing,
            "load_kg": 0,
            "seated": route.casualties,
        }
    )
    for before, row in pairwise(rows):
        row["leg_km"] = round(scenario.leg(before["site"], row["site"]), 2)
    return [row | _place(scenario, row["site"]) for row in rows]


def _rows(scenario: Scenario, plan: Plan) -> tuple[list[Row], list[Row]]:
    """The flights, and the unserved needs."""
    flights = [
        {"helicopter": route.helicopter, "type": route.type, "kind": route.kind, "sortie": sortie}
        | row
        for sortie, route in numbered(plan)
        for row in sortie_rows(scenario, route)
    ]
    unserved = [
        {
            "event": "unserved",
            **_place(scenario, left.site),
            "note": f"{left.amount:.10g} {'kg' if left.need == 'supplies' else left.need}: "
            + left.reason
            + (f"; what would help: {left.remedy}" if left.remedy else ""),
        }
        for left in plan.unserved
    ]
    return flights, unserved


def _csv_cell(column: str, value: Any) -> Any:
    if column in _CLOCKS and value is not None:
        return clock_time(value)
    if isinstance(value, float):
        return f"{value:.12g}"
    return as_text(value)


def write_csv(scenario: Scenario, plan: Plan, path: PathLike) -> None:
    text = io.StringIO()
    rows = [
        [_csv_cell(column, row.get(column)) for column in COLUMNS]
        for part in _rows(scenario, plan)
        for row in part
    ]
    csv.writer(text).writerows([COLUMNS, *rows])
    write_text(path, text.getvalue(), "utf-8-sig")


def write_xlsx(scenario: Scenario, plan: Plan, path: PathLike) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    layouts = (
        ("Schedule", COLUMNS[:-1]),
        ("Unserved", ("site", "name", "latitude", "longitude", "note")),
    )
    for (title, columns), rows in zip(layouts, _rows(scenario, plan), strict=True):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for x, column in enumerate(columns, 1):
            heading = sheet.cell(1, x, column)
            heading.font = Font(bold=True)
            texts = [row[column] for row in rows if isinstance(row.get(column), str)]
            sheet.column_dimensions[heading.column_letter].width = min(
                max(map(len, [column, *texts])) + 3, 120
            )
            for y, row in enumerate(rows, 2):
                cell = sheet.cell(y, x, value := row.get(column))
                if isinstance(value, str):
                    cell.data_type = "s"  # openpyxl would take =1+1 for a formula
                elif column in _CLOCKS and value is not None:
                    cell.value = (
                        dt.datetime.min + dt.timedelta(seconds=math.floor(value * 60 + 1e-6))
                    ).time()
                    cell.number_format = "hh:mm"
    with replacing(path) as temporary:
        book.save(temporary)


def _line(points: list[list[float]]) -> Row:
    """Cut where it crosses longitude 180, as RFC 7946 asks, so that it does not circle the map."""
    parts = [[points[0]]]
    for (x0, y0), (x1, y1) in pairwise(points):
        if abs(x1 - x0) > 180:
            edge = math.copysign(180, x0)
            y = y0 + (y1 - y0) * (edge - x0) / (x1 + 2 * edge - x0 or 1)
            parts[-1].append([edge, y])
            parts.append([[-edge, y]])
        parts[-1].append([x1, y1])
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def write_geojson(scenario: Scenario, plan: Plan, path: PathLike) -> None:
    points = [
        list(point)
        for point in zip(scenario.longitude.tolist(), scenario.latitude.tolist(), strict=True)
    ]
    left = {(unserved.site, unserved.need): unserved.amount for unserved in plan.unserved}
    features: list[tuple[Row, Row]] = []
    for site, point in enumerate(points):
        needs = {
            "supplies_kg": float(scenario.supplies[site]),
            "casualties": int(scenario.casualties[site]),
        }
        needs |= {
            "unserved_kg": left.get((site, "supplies"), 0),
            "unserved_casualties": left.get((site, "casualties"), 0),
        }
        features.append(
            (
                {"type": "Point", "coordinates": point},
                {"site": site, "name": scenario.names[site], "role": "site" if site else "centre"}
                | needs,
            )
        )
    for sortie, route in numbered(plan):
        facts = {
            "helicopter": route.helicopter,
            "type": route.type,
            "kind": route.kind,
            "sortie": sortie,
        }
        times = {
            "takeoff": clock_time(route.takeoff or 0),
            "landing": clock_time(route.landing or 0),
        }
        totals = {
            "distance_km": round(route.distance or 0, 2),
            "supplies_kg": route.supplies,
            "casualties": route.casualties,
        }
        features.append(
            (_line([points[site] for site in (0, *route.sites, 0)]), facts | times | totals)
        )
    collection = [
        {"type": "Feature", "geometry": geometry, "properties": facts}
        for geometry, facts in features
    ]
    write_text(
        path,
        json.dumps({"type": "FeatureCollection", "features": collection}, ensure_ascii=False)
        + "\n",
    )


SCHEDULE_WRITERS = {".csv": write_csv, ".xlsx": write_xlsx, ".geojson": write_geojson}
