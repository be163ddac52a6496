"""The features of a GeoJSON file, and no-fly zones from its polygons."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from hvrp.errors import InputError, optional
from hvrp.io.text import PathLike, read_text
from hvrp.planner.model.clock import text_of

if TYPE_CHECKING:
    from hvrp.planner.model.zones import Zone

MAX_MEGABYTES = 20
MAX_ZONES, MAX_VERTICES = 500, 200_000


def features_of(text: str, source: str) -> list[tuple[Any, dict[str, Any]]]:
    """Each feature's geometry and properties."""
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: not valid JSON: {error.msg.lower()}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{source}: not GeoJSON: it is nested too deeply, or has a number too long"
        ) from None
    if not isinstance(content, dict) or not isinstance(content.get("type"), str):
        raise InputError(f'{source}: not GeoJSON: it has no "type"')
    if content.get("crs") and not re.search("CRS84|4326", json.dumps(content["crs"])):
        raise InputError(
            f"{source}: its coordinates are not longitude and latitude; "
            "export it in WGS 84 (EPSG:4326)"
        )
    features = content.get("features") if content["type"] == "FeatureCollection" else [content]
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f'{source}: not GeoJSON: "features" must be a list of objects')
    return [
        (
            f.get("geometry") if "geometry" in f or f.get("type") == "Feature" else f,
            f["properties"] if isinstance(f.get("properties"), dict) else {},
        )
        for f in features
    ]


def _polygons(geometry: Any, place: str) -> Iterator[Any]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polygons(part, place)
    elif kind in ("Polygon", "MultiPolygon"):
        yield from [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
    else:
        raise InputError(
            f"{place}: a zone must be a polygon, not {'a ' + str(kind)[:20] if kind else 'empty'}"
        )


def _ring(points: Any, place: str) -> Any:
    ring = np.array([point[:2] for point in points], float).reshape(len(points), 2)
    if len(np.unique(ring, axis=0)) < 3:
        raise InputError(f"{place}: a polygon needs at least three corners")
    if not (abs(ring) <= [360, 90]).all():
        raise InputError(
            f"{place}: a corner is not [longitude, latitude] in degrees; are the two swapped?"
        )
    steps = abs(np.diff(ring[:, 0], append=ring[0, 0]))
    if ((steps > 180) & (steps != 360)).any():
        raise InputError(
            f"{place}: an edge would run more than half way round the globe; "
            "cut the zone at longitude 180, or write -179 as 181"
        )
    return ring


def load_zones(path: PathLike) -> tuple[Zone, ...]:
    shapely = optional("shapely", "a file of no-fly zones", "planner")
    from hvrp.planner.model.zones import Zone

    features, zones, vertices = features_of(read_text(path, MAX_MEGABYTES), str(path)), [], 0
    if len(features) > MAX_ZONES:
        raise InputError(f"{path}: there are more zones than the limit of {MAX_ZONES}")
    for number, (geometry, properties) in enumerate(features, 1):
        place = f"{path}, feature {number}"
        try:
            polygons = [
                [_ring(ring, place) for ring in rings] for rings in _polygons(geometry, place)
            ]
            shapes = [shapely.Polygon(rings[0], rings[1:]) for rings in polygons]
        except InputError:
            raise
        except (TypeError, ValueError, KeyError, IndexError, OverflowError):
            raise InputError(
                f"{place}: its coordinates are not rings of [longitude, latitude]"
            ) from None
        if (
            vertices := vertices + sum(len(ring) for rings in polygons for ring in rings)
        ) > MAX_VERTICES:
            raise InputError(
                f"{path}: the zones have more corners than the limit of {MAX_VERTICES:,}"
            )
        # An outline that crosses itself closes all that it goes round.
        shape = shapely.union_all(
            [shapely.make_valid(s, method="structure", keep_collapsed=False) for s in shapes]
        )
        if shape.is_empty:
            raise InputError(f"{place}: the polygon has no area")
        name = next(
            (text_of(value) for key, value in properties.items() if key.lower() == "name"), ""
        )
        zones.append(Zone(name[:200] or f"zone {number}", shape))
    return tuple(zones)
