"""Finding the cheapest position for a need. Most of a search's time is spent here."""

from __future__ import annotations

from typing import NamedTuple

from hvrp.kernels.jit import inline, inner
from hvrp.kernels.layout import Data, State
from hvrp.kernels.rules import excess
from hvrp.model.problem import Array

Position = tuple[int, float]  # the stop to go behind, and the distance that this adds

REFUSED = 1e200  # makes any excess dearer than any detour
SIFTED_FROM = 400  # needs; with fewer, too many stops pass `_may_adjoin` for it to save time


class Probe(NamedTuple):
    """What a scan needs of one need, read once."""

    inbound: Array
    outbound: Array
    stop: Array
    route: Array
    opens: float
    closes: float
    service: float
    supplies: float
    need: int
    boards: int
    overlooked: int


@inline
def _probe(data: Data, state: State, need: int, boards: int, overlooked: int) -> Probe:
    wanted = data.need[need]
    rows = data.inbound[wanted.site], data.distance[wanted.site]
    return Probe(
        rows[0],
        rows[1],
        state.stop,
        state.route,
        wanted.opens,
        wanted.closes,
        wanted.service,
        wanted.supplies,
        need,
        boards,
        overlooked,
    )


@inner
def _allowed(data: Data, state: State, need: int, after: int, boards: int) -> bool:
    suits = state.route[state.stop[after].route].kind & data.need[need].kinds
    return bool(suits and excess(data, state, need, after, boards) == 0)


@inline
def _weigh(data: Data, state: State, probe: Probe, after: int, best: Position) -> Position:
    """A sieve without branches, then the pickups for the few that pass it."""
    here = probe.stop[after]
    there = probe.stop[here.next]
    out, onward = probe.inbound[here.site], probe.outbound[there.site]
    start = max(here.leave + out, probe.opens)
    late = max(start - probe.closes, start + probe.service + onward - there.latest)
    price = (
        out
        + onward
        - here.leg
        + REFUSED * max(late, max(probe.supplies - probe.route[here.route].room, 0.0))
    )
    if (
        price < best[1]
        and after != probe.overlooked
        and (not data.pickups or _allowed(data, state, probe.need, after, probe.boards))
    ):
        return after, price
    return best


@inline
def _may_adjoin(probe: Probe, other: int) -> bool:
    """False if load or time plainly rule out both sides of the stop `other`, as they mostly do."""
    here = probe.stop[other]
    before = probe.stop[here.previous]
    latest = max(probe.stop[here.next].latest, probe.stop[before.next].latest)
    late = max(before.leave - probe.closes, probe.opens + probe.service - latest)
    return bool(max(probe.supplies - probe.route[before.route].room, late) <= 0)


@inline
def _has_room(probe: Probe, kinds: int, route: int) -> bool:
    flight = probe.route[route]
    return bool(
        (probe.supplies <= flight.room)
        & (flight.kind & kinds != 0)
        & (flight.seated + probe.boards <= flight.seats)
    )


@inner
def scan_all(
    data: Data, state: State, need: int, boards: int, overlooked: int, best: Position
) -> Position:
    """The cheapest allowed position, if it beats `best`."""
    probe = _probe(data, state, need, boards, overlooked)
    kinds, closes = data.need[need].kinds, data.need[need].closes
    for route in range(1, state.tally[0].horizon):
        if _has_room(probe, kinds, route):
            after, end = probe.route[route].start, probe.route[route].end
            while after != end and probe.stop[after].earliest <= closes:
                best = _weigh(data, state, probe, after, best)
                after = probe.stop[after].next
    return best


@inner
def scan_nearby(
    data: Data,
    state: State,
    need: int,
    boards: int,
    overlooked: int,
    best: Position,
    long_leg: float,
) -> Position:
    """Like `scan_all`, but only beside the near needs and the centre.

    A leg whose ends are both `d` away costs at least `2 * d` less its length, which ends the scan.
    A near need that was removed still points at its former neighbour, and so at the gap it left.
    """
    probe, kinds = _probe(data, state, need, boards, overlooked), data.need[need].kinds
    for other in data.near[need]:
        reach = 2 * probe.inbound[probe.stop[other].site]
        if reach > best[1] + long_leg:
            break
        if data.needs < SIFTED_FROM or _may_adjoin(probe, other):
            best = _weigh(data, state, probe, other, best)
            best = _weigh(data, state, probe, probe.stop[other].previous, best)
    outward, homeward = probe.inbound[0], probe.outbound[0]
    for route in probe.route[1 : state.tally[0].horizon]:
        # Few of these legs pass near enough, so a test of the distance alone is well predicted.
        first = outward + probe.outbound[route.first_site] - route.first_leg
        last = probe.inbound[route.last_site] + homeward - route.last_leg
        if min(first, last) < best[1] and (probe.supplies <= route.room) & (
            route.kind & kinds != 0
        ):
            best = _weigh(data, state, probe, route.start, best)
            best = _weigh(data, state, probe, probe.stop[route.end].previous, best)
    return best
