"""Numbers and positions as crews read them."""

from __future__ import annotations

from typing import NamedTuple

from hvrp.errors import InputError
from hvrp.planner.tables import units


class Measures(NamedTuple):
    length: units.Unit
    speed: units.Unit
    mass: units.Unit

    def distance(self, km: float) -> str:
        return f"{km / self.length.size:,.1f}"

    def weight(self, kg: float) -> str:
        return (
            f"{kg / self.mass.size:,.1f}".removesuffix(".0")
            if self.mass == units.KG
            else f"{kg / self.mass.size:,.0f}"
        )

    def pace(self, minutes_a_km: float) -> str:
        return f"{60 / minutes_a_km / self.speed.size:,.0f}"


UNITS = {
    "metric": Measures(units.KM, units.KMH, units.KG),
    "aviation": Measures(units.NAUTICAL_MILE, units.KNOT, units.POUND),
}


def measures_of(name: str) -> Measures:
    if name not in UNITS:
        raise InputError(f"units must be {' or '.join(UNITS)}, not {name!r}")
    return UNITS[name]


def position(latitude: float, longitude: float) -> str:
    """In degrees and minutes, as a navigation unit takes them: 27°54.25′N 085°30.00′E."""

    def angle(value: float, width: int, sides: str) -> str:
        degrees, hundredths = divmod(round(abs(value) * 6000), 6000)
        return f"{degrees:0{width}}°{hundredths / 100:05.2f}′{sides[bool(value < 0)]}"

    return f"{angle(latitude, 2, 'NS')} {angle(longitude, 3, 'EW')}"
