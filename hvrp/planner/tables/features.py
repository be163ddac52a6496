"""Sites as points on a map, from GeoJSON or KML. A point's properties are its row."""

from __future__ import annotations

import io
import zipfile
from typing import Any
from xml.etree import ElementTree

from hvrp.errors import InputError
from hvrp.planner.tables.grids import MAX_COLUMNS, MAX_MEGABYTES, Grid, Unreadable
from hvrp.planner.tables.headings import read_heading
from hvrp.planner.tables.zones import features_of

Feature = tuple[str, Any, dict[str, Any]]  # its kind of geometry, its coordinates, its properties


def _grid(features: list[Feature], source: str, limit: int, word: str) -> Grid:
    grid = Grid(source, [], row_word=word)
    points = {
        number: feature for number, feature in enumerate(features, 1) if feature[0] == "Point"
    }
    for number, (kind, *_) in enumerate(features, 1):
        if not kind:
            raise InputError(f"{source}, {word} {number}: it has no position")
    if others := [str(number) for number in range(1, len(features) + 1) if number not in points]:
        grid.notes.append(
            f"Warning: passed over, as not points: {word} "
            f"{', '.join(others[:20])}{' and more' * (len(others) > 20)}."
        )
    titles = list(
        dict.fromkeys(title for *_, properties in points.values() for title in properties)
    )
    if len(titles) > MAX_COLUMNS:
        raise InputError(f"{source}: there are more properties than the limit of {MAX_COLUMNS:,}")
    if twice := [
        t
        for t in titles
        if read_heading(t, "sites").column in ("latitude", "longitude", "position")
    ]:
        grid.notes.append(f"Passed over, as each point has its position: {', '.join(twice)}.")
    titles = [title for title in titles if title not in twice]
    grid.rows = [(0, ["longitude", "latitude", *titles])]
    for number, (_, xy, properties) in list(points.items())[:limit]:
        position = (
            xy[:2]
            if isinstance(xy, list) and len(xy) > 1
            else [Unreadable("the point has no coordinates")] * 2
        )
        values = (properties.get(title) for title in titles)
        grid.rows.append(
            (
                number,
                [*position, *("|".join(map(str, v)) if isinstance(v, list) else v for v in values)],
            )
        )
    return grid


def geojson_grid(text: str, source: str, limit: int) -> Grid:
    shapes = [
        (shape if isinstance(shape, dict) else {}, facts)
        for shape, facts in features_of(text, source)
    ]
    features = [
        (str(shape.get("type") or ""), shape.get("coordinates"), facts) for shape, facts in shapes
    ]
    lone = [
        ("Point", xy[0], facts)
        if kind == "MultiPoint" and isinstance(xy, list) and len(xy) == 1
        else (kind, xy, facts)
        for kind, xy, facts in features
    ]
    return _grid(lone, source, limit, "feature")


def unpacked_kml(content: bytes, source: str) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        (member,) = [m for m in archive.infolist() if m.filename.lower().endswith(".kml")]
        if member.file_size <= MAX_MEGABYTES * 2**20:
            return archive.read(member)
    except Exception:  # zipfile and its codecs have many
        raise InputError(
            f"{source}: it is damaged, or does not hold exactly one .kml file"
        ) from None
    raise InputError(f"{source}: unpacked, it is larger than the limit of {MAX_MEGABYTES} MB")


def kml_grid(text: str, source: str, limit: int) -> Grid:
    if "<!ENTITY" in text:
        raise InputError(f"{source}: KML that declares entities is not read")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise InputError(
            f"{source}, line {error.position[0]}: not valid KML: {str(error).partition(':')[0]}"
        ) from None
    features: list[Feature] = []
    for mark in root.iterfind(".//{*}Placemark"):
        facts = {tag: mark.findtext(f"{{*}}{tag}") for tag in ("name", "description")}
        facts |= {
            data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")
        }
        facts |= {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}
        points = mark.findall(".//{*}Point/{*}coordinates")
        kind = (
            "Point" if len(points) == 1 else "shape" * (mark.find(".//{*}coordinates") is not None)
        )
        xy = (points[0].text or "").split(",") if points else None
        features.append(
            (kind, xy, {title: value for title, value in facts.items() if value is not None})
        )
    return _grid(features, source, limit, "placemark")
