"""Tracing. With `state.log` None, numba drops these calls when it compiles a kernel."""

from __future__ import annotations

import numpy as np

from hvrp.kernels.chromosome import encode
from hvrp.kernels.jit import inline, inner
from hvrp.kernels.layout import NONE, Data, Log, State
from hvrp.kernels.rules import detour, pickup_refusal, refusal, start_behind

(
    TRIED,  # need behind other; rule; value is the detour, time the start of service
    TRIED_RIDE,  # casualties on the delivery stop other; rule
    INSERTED,  # need behind other; value is the detour
    BOARDED,
    UNPLACED,
    REMOVED,  # need, as the neighbour of other
    EJECTED,  # need, because its route breaks rule
    ROUTE_CHOSEN,  # other is the route's first stop
    APPENDED,  # need, behind other
    CHILD,  # value is its cost
    KEPT_CHILD,  # other is 0 or 1
    SWAPPED,
    TAILS_SWAPPED,
    JUDGED,  # other is 1 if accepted; value is the threshold, time the temperature
) = range(14)

EVENT = np.dtype(
    [
        ("kind", "i8"),
        ("need", "i8"),
        ("other", "i8"),
        ("rule", "i8"),
        ("value", "f8"),
        ("time", "f8"),
    ]
)


@inner
def _record(
    log: Log,
    data: Data,
    state: State,
    kind: int,
    need: int,
    other: int,
    rule: int,
    value: float,
    time: float,
) -> None:
    at = log.used[0]
    log.used[0] += 1
    if at < len(log.event):
        event = log.event[at]
        event.kind, event.need, event.other, event.rule, event.value, event.time = (
            kind,
            need,
            other,
            rule,
            value,
            time,
        )
        encode(data, state, log.genes[at])


@inline
def note(
    log: Log | None,
    data: Data,
    state: State,
    kind: int,
    need: int,
    other: int,
    rule: int,
    value: float,
    time: float,
) -> None:
    """Record an event, and the plan as it stands."""
    if log is not None:
        _record(log, data, state, kind, need, other, rule, value, time)


@inline
def note_positions(log: Log | None, data: Data, state: State, need: int, boards: int) -> None:
    """Record the insertion test's verdict on every position open to a need."""
    if log is not None:
        _record_positions(log, data, state, need, boards)


@inner
def _record_positions(log: Log, data: Data, state: State, need: int, boards: int) -> None:
    delivery = data.need[need].partner if data.need[need].casualties else NONE
    if delivery != NONE and state.stop[delivery].route:
        rule = pickup_refusal(state, delivery, boards)
        _record(log, data, state, TRIED_RIDE, need, delivery, rule, 0.0, 0.0)
    empty_kinds = 0
    for route in state.route[1 : state.tally[0].horizon]:
        if not route.kind & data.need[need].kinds or (not route.size and route.kind & empty_kinds):
            continue
        empty_kinds |= 0 if route.size else route.kind
        after = route.start
        while after != route.end:
            rule, added = (
                refusal(data, state, need, after, boards),
                detour(data, state, need, after),
            )
            _record(
                log,
                data,
                state,
                TRIED,
                need,
                after,
                rule,
                added,
                start_behind(data, state, need, after),
            )
            after = state.stop[after].next
