"""A planner's day: named sites on the globe, clock times, and unlike helicopters."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hvrp.errors import InputError, suggestion
from hvrp.model.problem import Aircraft, Array, Problem, number

EARTH_RADIUS_KM = 6371.0088
MAX_SCENARIO_SITES = 2_000
MAX_HELICOPTERS = 500


@dataclass(frozen=True, eq=False, repr=False)
class Scenario(Problem):
    """Made by `hvrp.load_scenario`. Units: km, kg, and minutes after midnight."""

    name: str
    names: tuple[str, ...]
    latitude: Array
    longitude: Array
    supplies: Array
    casualties: Array
    windows: Array
    service: Array
    priority: Array
    aircraft: tuple[Aircraft, ...]
    pickup_below: float = 0.5
    rounding: str = "exact"

    @property
    def fleet(self) -> tuple[Aircraft, ...]:
        return self.aircraft

    @property
    def helicopters(self) -> dict[str, Aircraft]:
        """Every helicopter by its name: the type, a hyphen and a number from 1."""
        return {f"{a.type}-{k}": a for a in self.aircraft for k in range(1, a.count + 1)}

    def with_count(self, type: str, count: int) -> Scenario:
        """A copy with `count` helicopters of one type."""
        types = [a.type for a in self.aircraft]
        if type not in types:
            raise InputError(f"the fleet has no type {type!r}{suggestion(type, types)}")
        room = MAX_HELICOPTERS - sum(a.count for a in self.aircraft if a.type != type)
        if not 0 <= count <= room or count != int(count):
            raise InputError(f"count must be a whole number from 0 to {room}, not {count}")
        fleet = [
            dataclasses.replace(a, count=int(count)) if a.type == type else a for a in self.aircraft
        ]
        return dataclasses.replace(self, aircraft=tuple(fleet))

    def needs_delivery(self, site: int) -> bool:
        return bool(self.supplies[site] > 0)

    def leg(self, origin: int, target: int) -> float:
        return float(self._great_circle(origin, target))

    def distances(self) -> Array:
        return np.array([self._great_circle(site, slice(None)) for site in range(self.sites + 1)])

    def _great_circle(self, origin: int, target: int | slice) -> Any:
        here, there = np.radians(self.latitude[origin]), np.radians(self.latitude[target])
        apart = np.radians(self.longitude[target] - self.longitude[origin])
        haversine = (
            np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(apart / 2) ** 2
        )
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))

    def label(self, site: int) -> str:
        return self.names[site]

    def clock(self, time: float) -> str:
        return clock_time(time)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name}: {self.sites} sites, {number(self.supplies.sum())} kg, "
            f"{self.casualties.sum()} casualties, {len(self.helicopters)} helicopters>"
        )


def clock_time(minutes: float, seconds: bool = False) -> str:
    """HH:MM or HH:MM:SS, rounded down so that a time inside a window stays inside it."""
    hours, rest = divmod(math.floor(minutes * 60 + 1e-6), 3600)
    return f"{hours:02}:{rest // 60:02}" + (f":{rest % 60:02}" if seconds else "")
