"""The comparisons that the rules come down to, for all that judges a plan in plain Python."""

from __future__ import annotations

from hvrp.model.problem import TOLERANCE, Aircraft


def exceeds(amount: float, limit: float) -> bool:
    """Whether a time is too late, or a load or a distance too great."""
    return bool(amount > limit + TOLERANCE)


def may_pick_up(aircraft: Aircraft, load: float, pickup_below: float) -> bool:
    """The half-load rule: whether casualties may board while `load` is on board."""
    return aircraft.kind == "rescue" or bool(load <= pickup_below * aircraft.payload - TOLERANCE)
