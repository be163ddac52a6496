"""Reading and writing an instance's plan, as JSON or `.sol`."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from pathlib import Path

from hvrp.errors import InputError
from hvrp.io.plans import format_plan, parse_plan
from hvrp.io.sol import format_sol, parse_sol
from hvrp.io.text import PathLike, read_text, write_text
from hvrp.model.check import DISTANCE_TOLERANCE
from hvrp.model.instance import ROUNDINGS, Instance
from hvrp.model.plan import Plan, Route, Stop
from hvrp.model.timetable import make_plan, unknowns

MAX_MEGABYTES = 100


def read_plan(path: PathLike, from_sol: Callable[[list[list[int]], float], Plan]) -> Plan:
    """The two formats are told apart by content."""
    text = read_text(path, MAX_MEGABYTES)
    if text.lstrip().startswith(("{", "[")) or Path(path).suffix.lower() == ".json":
        return parse_plan(text, str(path))
    return from_sol(*parse_sol(text, str(path)))


def load_plan(
    path: PathLike, instance: Instance | None = None, rounding: str | None = None
) -> Plan:
    def from_sol(lines: list[list[int]], cost: float) -> Plan:
        routes = tuple(Route("transport", tuple(map(Stop, sites))) for sites in lines)
        if instance is None or any(unknowns(instance, routes)):
            name = instance.name if instance else Path(path).stem
            return Plan(name, routes, cost, (), rounding or "exact")
        # The format does not name its rounding, so it is the one under which the cost is right.
        choices = [rounding] if rounding else [instance.rounding, *ROUNDINGS]
        plans = [make_plan(instance.replace(rounding=choice), routes) for choice in choices]
        fitting = (plan for plan in plans if abs(plan.distance - cost) <= DISTANCE_TOLERANCE)
        return dataclasses.replace(next(fitting, plans[0]), distance=cost)

    return read_plan(path, from_sol)


def check_plan_path(path: PathLike, instance: Instance | None) -> str:
    """The file's ending, if a plan for this instance can be written that way."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".sol"):
        hint = "; schedules and maps need a scenario" * (
            suffix in (".csv", ".xlsx", ".geojson", ".gpx", ".kml")
        )
        raise InputError(f"{path}: this plan can be written as .json, .sol{hint}")
    if suffix == ".sol" and instance is not None and instance.casualties.any():
        raise InputError(f"{path}: .sol cannot say who picks up casualties; use .json")
    return suffix


def save_plan(plan: Plan, path: PathLike, instance: Instance | None = None) -> None:
    if check_plan_path(path, instance) == ".json":
        write_text(path, format_plan(plan))
    elif any(route.type or route.casualties or route.kind != "transport" for route in plan.routes):
        raise InputError(f"{path}: .sol cannot hold casualties or sorties; use .json")
    else:
        write_text(path, format_sol((route.sites for route in plan.routes), plan.distance))
