"""From a problem's sites to the needs that kernels route."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hvrp.errors import InputError
from hvrp.kernels.layout import NONE, RESCUE, TRANSPORT
from hvrp.model.plan import Plan
from hvrp.model.problem import TOLERANCE, Aircraft, Array, Problem
from hvrp.planner.model.scenario import Scenario
from hvrp.model.shortfall import Reasons

MAX_PIECES = 20_000
CRUMBS = 12  # the parts of a need that found no room whole


class Piece(NamedTuple):
    """A site's "supplies" or "casualties", or in a scenario a part of them."""

    site: int
    need: str
    amount: float


def split_needs(
    problem: Problem, reasons: Reasons, initial: Plan | None
) -> tuple[list[Piece], list[Piece]]:
    """The pieces to route, and those that provably cannot be served."""
    flown: defaultdict[tuple[int, str], list[float]] = defaultdict(list)
    for stop in (stop for route in (initial.routes if initial else ()) for stop in route.stops):
        flown[stop.site, "supplies"].append(stop.supplies)
        flown[stop.site, "casualties"].append(stop.casualties)
    crowded_out = {(left.site, left.need) for left in (initial.unserved if initial else ())}
    possible, hopeless = [], []
    for site, need, amount in _whole_needs(problem):
        able = reasons.able(site, need)
        if not able:
            hopeless.append(Piece(site, need, amount))
        elif not isinstance(problem, Scenario):
            possible.append(Piece(site, need, amount))
        else:
            beyond = max(0.0, amount - _day_capacity(problem, site, need, able))
            hopeless += [Piece(site, need, beyond)] if beyond else []
            left, sizes = amount - beyond, [_size(a, need) for a in able]
            for part in flown[site, need]:
                if 0 < part <= min(left, max(sizes)) + TOLERANCE:
                    possible += [Piece(site, need, piece) for piece in _cut(min(part, left), sizes)]
                    left -= min(part, left)
            parts = _cut(left, sizes)
            if (site, need) in crowded_out and parts and len(possible) < MAX_PIECES // 2:
                parts = _crumble(parts[0]) + parts[1:]
            possible += [Piece(site, need, part) for part in parts]
            if len(possible) > MAX_PIECES:
                raise InputError(
                    f"{problem.name}: the needs exceed the limit of {MAX_PIECES:,} loads"
                )
    return possible, hopeless


def _whole_needs(problem: Problem) -> Iterator[Piece]:
    for site in range(1, problem.sites + 1):
        if problem.needs_delivery(site):
            yield Piece(site, "supplies", float(problem.supplies[site]))
        if problem.casualties[site]:
            yield Piece(site, "casualties", float(problem.casualties[site]))


def _size(aircraft: Aircraft, need: str) -> float:
    return aircraft.payload if need == "supplies" else aircraft.seats


def most_sorties(problem: Problem, aircraft: Aircraft, distance: float, service: float) -> int:
    """A bound on the sorties of one helicopter in a day, if each is at least this long."""
    day = float(problem.windows[0, 1] - problem.windows[0, 0]) + aircraft.turnaround
    cycle = 2 * distance * aircraft.pace + service + aircraft.turnaround
    return min(int(day / max(cycle, 1e-3) + 1e-6), 200)


def _day_capacity(problem: Problem, site: int, need: str, able: list[Aircraft]) -> float:
    trip = problem.leg(0, site), float(problem.service[site])
    return sum(a.count * _size(a, need) * max(1, most_sorties(problem, a, *trip)) for a in able)


def _cut(amount: float, sizes: list[float]) -> list[float]:
    """Parts that add up to full loads of both the smallest and the largest helicopter."""
    if amount <= TOLERANCE / 2:
        return []
    full = {
        size * k
        for size in (min(sizes), max(sizes))
        for k in range(1, min(int(amount / size), MAX_PIECES) + 1)
    }
    cuts = sorted({round(cut, 9) for cut in full if cut < amount - TOLERANCE})
    return list(np.diff([0, *cuts, amount]).tolist())


def _crumble(amount: float) -> list[float]:
    """Small whole parts, to fill the room that is left on other flights."""
    cuts = np.unique(np.floor(np.linspace(0, amount, CRUMBS, endpoint=False)))
    return list(np.diff([*cuts, amount]).tolist())


def fill_needs(table: Array, problem: Problem, pieces: list[Piece], slack: float) -> None:
    """Write one NEED record per piece."""
    sites = np.array([piece.site for piece in pieces], int)
    amount = np.array([piece.amount for piece in pieces], float)
    delivery = np.array([piece.need == "supplies" for piece in pieces], bool)
    table["site"], table["service"] = sites, problem.service[sites]
    table["opens"], table["closes"] = problem.windows[sites, 0], problem.windows[sites, 1] + slack
    table["supplies"], table["casualties"] = amount * delivery, amount * ~delivery
    table["kinds"] = np.where(delivery, TRANSPORT, TRANSPORT | RESCUE)
    table["partner"] = NONE
    if isinstance(problem, Scenario):
        rank = np.unique(-problem.priority[sites], return_inverse=True)[1]
        table["tier"] = 2 * rank + delivery
        table["amount"] = np.where(delivery, np.ceil(amount * 1000 - 1e-6), amount)
        return
    table["tier"], table["amount"] = delivery, np.where(delivery, 1, amount)
    # A transport helicopter that lands where supplies are due delivers them.
    table["kinds"][~delivery & (problem.supplies[sites] > 0)] = RESCUE
    pairs = np.flatnonzero(sites[:-1] == sites[1:])
    table["partner"][pairs], table["partner"][pairs + 1] = pairs + 1, pairs
