"""A player's steps as its script reads them."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hvrp.model.check import breaches
from hvrp.model.instance import Instance
from hvrp.model.plan import Route
from hvrp.teaching.screens import spread
from hvrp.teaching.steps import Step


def _flown(instance: Instance, route: Route) -> dict[str, Any]:
    aircraft, broken = instance.aircraft_of(route), list(breaches(instance, route))
    keys = ("site", "arrival", "start", "departure", "load", "seated")
    stops = [
        {key: round(getattr(stop, key), 2) for key in keys}
        | {"pickup": stop.pickup, "breaks": [b.rule for b in broken if b.stop is stop]}
        for stop in route.stops
    ]
    return {
        "name": route.helicopter,
        "kind": route.kind,
        "landing": round(route.landing or 0, 2),
        "stops": stops,
        "capacity": aircraft.payload,
        "seats": aircraft.seats,
        "load": round(route.supplies, 2),
        "breaks": [b.rule for b in broken],
    }


def trace_of(
    instance: Instance,
    steps: Sequence[Step],
    parents: Iterable[Iterable[Route]],
    others: Mapping[str, Sequence[Step]],
) -> dict[str, Any]:
    """Routes are referred to by number, as most do not change from step to step."""
    table: dict[Route, int] = {}

    def numbered(routes: Iterable[Route]) -> list[int]:
        return [table.setdefault(route, len(table)) for route in routes]

    def written(step: Step) -> dict[str, Any]:
        return vars(step) | {
            **{key: numbered(getattr(step, key)) for key in ("routes", "base", "aside")},
            "trials": [dataclasses.asdict(trial) for trial in step.trials],
            "distance": f"{step.distance:.1f}",
        }

    trace = {
        "steps": list(map(written, steps)),
        "others": {key: list(map(written, other)) for key, other in others.items()},
        "parents": list(map(numbered, parents)),
    }
    day = instance.windows[0, 0], max((route.landing or 0 for route in table), default=1)
    return trace | {
        "xy": spread(instance).tolist(),
        "windows": instance.windows.clip(*day).tolist(),
        "day": list(map(float, day)),
        "routes": [_flown(instance, route) for route in table],
    }
