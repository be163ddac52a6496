"""What a player shows at each step."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from hvrp.model.plan import Route


@dataclass(frozen=True)
class Trial:
    """A position that was tried. `rule` is empty if it is allowed."""

    helicopter: str
    position: str
    cost: float
    rule: str = ""
    why: str = ""
    chosen: bool = False


@dataclass(frozen=True)
class Step:
    """One decision. `routes` are drawn; `base` are what their legs are compared with."""

    kind: str
    sentence: str
    distance: float
    routes: tuple[Route, ...]
    base: tuple[Route, ...]
    waiting: tuple[str, ...] = ()
    marked: tuple[int, ...] = ()  # sites
    focus: tuple[str, ...] = ()  # helicopters, whose timelines are shown
    trials: tuple[Trial, ...] = ()
    aside: tuple[Route, ...] = ()  # of another plan
    donor: str = ""  # the parent, A or B, whose route is `aside`, or which is copied
    origin: dict[str, str] = field(default_factory=dict)  # the parent that gave each need
    population: tuple[float, ...] = ()
    diversity: float = 0.0  # the share of its legs that an individual does not share with another
    credit: dict[str, int] = field(default_factory=dict)  # improvements, by their operator


def legs_of(routes: Iterable[Route]) -> set[tuple[str, int, int]]:
    return {
        (r.kind, *leg) for r in routes for leg in zip([0, *r.sites], [*r.sites, 0], strict=True)
    }


def spelled(route: Route) -> list[str]:
    return [f"{stop.site}{'+' * stop.pickup}" for stop in route.stops]
