"""Plans as JSON and as CVRPLIB's `.sol`, and the choice of writer by file ending."""

from __future__ import annotations

import json
import math
import re
from pathlib import Path
from typing import Any

from hvrp.errors import InputError
from hvrp.planner.tables.cells import CellError, parse_clock
from hvrp.io.lines import lines_of
from hvrp.planner.output.schedule import SCHEDULE_WRITERS
from hvrp.io.text import PathLike, read_text, write_text
from hvrp.model.instance import ROUNDINGS, Instance
from hvrp.model.plan import Plan, Route, Stop, Unserved
from hvrp.model.problem import Problem
from hvrp.planner.model.scenario import Scenario, clock_time
from hvrp.model.timetable import make_plan, unknowns

FORMAT = "hvrp-plan/1"
MAX_MEGABYTES = 100

_TIMES = ("takeoff", "landing", "arrival", "start", "departure")
_REQUIRED: Any = object()
_TYPE_NAMES = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    list: "a list",
}


def plan_to_json(plan: Plan) -> dict[str, Any]:
    def fields(record: Any, sortie: bool) -> dict[str, Any]:
        known = {key: value for key, value in vars(record).items() if value is not None}
        return known | {
            key: clock_time(known[key], True) for key in _TIMES if sortie and key in known
        }

    routes = []
    for route in plan.routes:
        head = {
            key: value for key, value in fields(route, bool(route.type)).items() if key != "stops"
        }
        routes.append(head | {"stops": [fields(stop, bool(route.type)) for stop in route.stops]})
    head = {
        "format": FORMAT,
        "instance": plan.instance,
        "rounding": plan.rounding,
        "distance": plan.distance,
    }
    return head | {"routes": routes, "unserved": [fields(left, False) for left in plan.unserved]}


class _Record:
    """A JSON object that knows where it stands, for its error messages."""

    def __init__(self, content: Any, place: str) -> None:
        if not isinstance(content, dict):
            raise InputError(
                f"{place}: expected an object in braces, found {json.dumps(content)[:30]}"
            )
        self.content, self.place = (
            {key.strip().lower(): value for key, value in content.items()},
            place,
        )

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
        try:
            return parse_clock(value)
        except CellError as error:
            raise InputError(f'{self.place}: "{key}": {error}') from None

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
    )


def _unserved(left: _Record) -> Unserved:
    need, amount = left.get("need", str).strip().lower(), left.get("amount", float)
    words = left.get("reason", str, ""), left.get("remedy", str, None), left.get("name", str, None)
    return Unserved(left.get("site", int), need, amount, *words)


def plan_from_json(content: Any, place: str) -> Plan:
    plan = _Record(content, place)
    if (stated := plan.get("format", str).strip().lower()) != FORMAT:
        raise InputError(
            f"{place}: the format is {stated[:30]!r}, and this version of hvrp reads {FORMAT}"
        )
    if (rounding := plan.get("rounding", str, "exact").strip().lower()) not in ROUNDINGS:
        raise InputError(f'{place}: "rounding" must be exact or dimacs, not {rounding[:30]!r}')
    routes = tuple(map(_route, plan.records("routes", "route")))
    unserved = tuple(map(_unserved, plan.records("unserved", "unserved need", [])))
    return Plan(
        plan.get("instance", str, ""), routes, plan.get("distance", float), unserved, rounding
    )


def _parse_sol(text: str, path: str, problem: Problem | None, rounding: str | None) -> Plan:
    routes, cost, line = [], None, None
    for line in lines_of(text, path):
        if route := re.fullmatch(r"route\s*#?\s*\d+\s*:(.*)", line.text, re.IGNORECASE):
            if wrong := [
                word for word in route[1].split() if not re.fullmatch(r"[0-9]{1,9}", word)
            ]:
                raise line.error(f"{wrong[0][:30]!r} is not a site number")
            routes.append(Route("transport", tuple(Stop(int(word)) for word in route[1].split())))
        elif stated := re.fullmatch(r"cost[\s:]+(\S+)", line.text, re.IGNORECASE):
            cost = line.value(stated[1])
        elif not re.fullmatch(r"(?!route)[a-z][\w ]*[\s:]\s*\S+", line.text, re.IGNORECASE):
            raise line.error(f"expected 'Route #1: ...' or 'Cost ...', found {line.text[:30]!r}")
    if cost is None:
        raise InputError(
            f"{path}, line {line.number if line else 1}: the file ends without its Cost line"
        )
    if not isinstance(problem, Instance) or any(unknowns(problem, routes)):
        return Plan(
            problem.name if problem else Path(path).stem,
            tuple(routes),
            cost,
            (),
            rounding or "exact",
        )
    # The format does not name its rounding, so it is the one under which the cost is right.
    choices = [rounding] if rounding else [problem.rounding, *ROUNDINGS]
    plans = [make_plan(problem.replace(rounding=choice), routes) for choice in choices]
    plan = next((plan for plan in plans if abs(plan.distance - cost) <= 0.01), plans[0])
    return Plan(plan.instance, plan.routes, cost, (), plan.rounding)


def load_plan(path: PathLike, problem: Problem | None = None, rounding: str | None = None) -> Plan:
    """A plan from JSON or `.sol`, told apart by content.

    A `.sol` file holds only site numbers: give its `problem` to have the rest worked out.
    """
    text = read_text(path, MAX_MEGABYTES)
    if not text.lstrip().startswith(("{", "[")) and Path(path).suffix.lower() != ".json":
        return _parse_sol(text, str(path), problem, rounding)
    try:
        return plan_from_json(json.loads(text), str(path))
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


def check_plan_path(path: PathLike, problem: Problem | None) -> str:
    """The file's ending, if a plan for this problem can be written that way."""
    suffix = Path(path).suffix.lower()
    allowed = [".json", *(SCHEDULE_WRITERS if isinstance(problem, Scenario) else [".sol"])]
    if suffix not in allowed:
        hint = " (the others need the scenario)" if suffix in SCHEDULE_WRITERS else ""
        raise InputError(f"{path}: this plan can be written as {', '.join(allowed)}{hint}")
    if suffix == ".sol" and problem is not None and problem.casualties.any():
        raise InputError(f"{path}: .sol cannot say who picks up casualties; use .json")
    return suffix


def save_plan(plan: Plan, path: PathLike, problem: Problem | None = None) -> None:
    """Write `.json` or `.sol`; given a scenario, `.json`, `.csv`, `.xlsx` or `.geojson`."""
    suffix = check_plan_path(path, problem)
    if suffix == ".json":
        write_text(path, json.dumps(plan_to_json(plan), indent=1, ensure_ascii=False) + "\n")
    elif isinstance(problem, Scenario):
        SCHEDULE_WRITERS[suffix](problem, plan, path)
    elif any(route.type or route.casualties or route.kind != "transport" for route in plan.routes):
        raise InputError(f"{path}: .sol cannot hold casualties or sorties; use .json")
    else:
        lines = [
            f"Route #{k}: {' '.join(map(str, route.sites))}"
            for k, route in enumerate(plan.routes, 1)
        ]
        write_text(path, "\n".join([*lines, f"Cost {round(plan.distance, 6)}", ""]))
