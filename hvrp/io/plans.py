"""Plans as JSON. An instance's times are numbers, and those of a day's sorties are clock times."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from hvrp.errors import InputError
from hvrp.model.instance import ROUNDINGS
from hvrp.model.plan import Plan, Route, Stop, Unserved, Waypoints
from hvrp.model.problem import clock_time
from hvrp.planner.model.clock import CellError, parse_clock

FORMATS = ("hvrp-plan/1", "hvrp-plan/2")
LAST_MINUTE = 48 * 60

_TIMES = ("takeoff", "landing", "arrival", "start", "departure", "made_at")
_KEYS = {"origin": "from", "destination": "to"}
_KEYS |= {"origin_name": "from_name", "destination_name": "to_name"}
_UNSAID = {"origin": 0, "destination": 0, "via": (), "version": 1}
_REQUIRED: Any = object()
_TYPE_NAMES = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    list: "a list",
}


def format_of(plan: Plan) -> str:
    """The first format that can hold the plan, so that older programs read what they can."""
    beyond = plan.rounding not in ("exact", "dimacs") or plan.made_at is not None
    for route in plan.routes:
        beyond |= bool(route.origin or route.destination or route.via or route.loaded is not None)
        if route.type:
            beyond |= not route.stops or (route.landing or 0) >= 24 * 60 + 1 / 60
            beyond |= any(s.via or not (s.supplies or s.casualties) for s in route.stops)
    return FORMATS[beyond]


def _fields(record: Any, clocks: bool) -> dict[str, Any]:
    return {
        _KEYS.get(key, key): clock_time(value, True) if clocks and key in _TIMES else value
        for key, value in vars(record).items()
        if value is not None
        and value != _UNSAID.get(key)
        and key not in ("stops", "routes", "unserved")
    }


def plan_to_json(plan: Plan) -> dict[str, Any]:
    routes = [
        _fields(route, bool(route.type))
        | {"stops": [_fields(s, bool(route.type)) for s in route.stops]}
        for route in plan.routes
    ]
    head = {"format": format_of(plan), "instance": plan.instance, "rounding": plan.rounding}
    unserved = [_fields(left, False) for left in plan.unserved]
    return head | _fields(plan, True) | {"routes": routes, "unserved": unserved}


class _Record:
    """A JSON object that knows where it stands, for its error messages."""

    def __init__(self, content: Any, place: str) -> None:
        if not isinstance(content, dict):
            raise InputError(
                f"{place}: expected an object in braces, found {json.dumps(content)[:30]}"
            )
        self.content = {key.strip().lower(): value for key, value in content.items()}
        self.place = place

    def get(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        value = self.content.get(key)
        if value is None:
            if default is _REQUIRED:
                raise InputError(f'{self.place}: "{key}" is missing')
            return default
        if kind in (int, float) and type(value) in (int, float):
            fits = abs(value) < 1e300 and (kind is float or value == math.floor(value))
        else:
            fits = isinstance(value, kind) and kind is not int
        if not fits:
            raise InputError(
                f'{self.place}: "{key}" must be {_TYPE_NAMES[kind]}, not {json.dumps(value)[:30]}'
            )
        return kind(value)

    def time(self, key: str) -> float | None:
        if not isinstance(value := self.content.get(key), str):
            return self.get(key, float, None)
        if long := re.fullmatch(r"([0-9]{2,9}):([0-5][0-9]):([0-5][0-9])", value):
            return int(long[1]) * 60 + int(long[2]) + int(long[3]) / 60
        try:
            return parse_clock(value, LAST_MINUTE)
        except CellError as error:
            raise InputError(f'{self.place}: "{key}": {error}') from None

    def waypoints(self) -> Waypoints:
        points = self.get("via", list, [])
        for point in points:
            numbers = isinstance(point, list) and all(
                type(value) in (int, float) for value in point
            )
            if not (numbers and len(point) == 2 and abs(point[0]) <= 360 and abs(point[1]) <= 90):
                wrong = json.dumps(point)[:30]
                raise InputError(
                    f'{self.place}: "via" must hold [longitude, latitude], not {wrong}'
                )
        return tuple((float(x), float(y)) for x, y in points)

    def records(self, key: str, name: str, default: Any = _REQUIRED) -> list[_Record]:
        return [
            _Record(item, f"{self.place}, {name} {k}")
            for k, item in enumerate(self.get(key, list, default), 1)
        ]


def _stop(stop: _Record) -> Stop:
    amounts = stop.get("supplies", float, 0.0), stop.get("casualties", int, 0)
    times = stop.time("arrival"), stop.time("start"), stop.time("departure")
    on_board = stop.get("load", float, None), stop.get("seated", int, None)
    return Stop(
        stop.get("site", int),
        stop.get("pickup", bool, False),
        *amounts,
        stop.get("name", str, None),
        *times,
        *on_board,
        stop.waypoints(),
    )


def _route(route: _Record) -> Route:
    stops = tuple(map(_stop, route.records("stops", "stop")))
    who = route.get("helicopter", str, ""), route.get("type", str, None)
    times = route.time("takeoff"), route.time("landing")
    return Route(
        route.get("kind", str).strip().lower(),
        stops,
        *who,
        *times,
        route.get("distance", float, None),
        route.get("from", int, 0),
        route.get("to", int, 0),
        route.get("loaded", float, None),
        route.waypoints(),
        route.get("from_name", str, None),
        route.get("to_name", str, None),
    )


def _unserved(left: _Record) -> Unserved:
    need, amount = left.get("need", str).strip().lower(), left.get("amount", float)
    words = left.get("reason", str, ""), left.get("remedy", str, None), left.get("name", str, None)
    return Unserved(left.get("site", int), need, amount, *words)


def plan_from_json(content: Any, place: str) -> Plan:
    plan = _Record(content, place)
    if (stated := plan.get("format", str).strip().lower()) not in FORMATS:
        raise InputError(
            f"{place}: the format is {stated[:30]!r}, "
            f"and this version of hvrp reads up to {FORMATS[-1]}"
        )
    if (rounding := plan.get("rounding", str, "exact").strip().lower()) not in ROUNDINGS:
        raise InputError(
            f'{place}: "rounding" must be exact, dimacs or nearest, not {rounding[:30]!r}'
        )
    routes = tuple(map(_route, plan.records("routes", "route")))
    unserved = tuple(map(_unserved, plan.records("unserved", "unserved need", [])))
    name, distance = plan.get("instance", str, ""), plan.get("distance", float)
    # Format 1 let a plan have other keys, and these two could be anybody's.
    again = () if stated == FORMATS[0] else (plan.time("made_at"), plan.get("version", int, 1))
    return Plan(name, routes, distance, unserved, rounding, *again)


def parse_plan(text: str, path: str) -> Plan:
    try:
        return plan_from_json(json.loads(text), path)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON: {error.msg.lower()}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            f"{path}: not a plan: it is nested too deeply, or has a number too long"
        ) from None


def format_plan(plan: Plan) -> str:
    return json.dumps(plan_to_json(plan), indent=1, ensure_ascii=False) + "\n"
