"""Tracing. With `state.log` None, numba drops these calls when it compiles a kernel."""

from __future__ import annotations

from hvrp.kernels.chromosome import encode
from hvrp.kernels.jit import inline, inner
from hvrp.kernels.layout import FINE, NONE, OWN_RULE, Data, Log, State
from hvrp.kernels.own_insertion import FORBIDDEN, added_cost
from hvrp.kernels.records import record
from hvrp.kernels.rules import detour, pickup_refusal, refusal

(
    TRIED,  # need behind other; rule; value is the detour
    TRIED_RIDE,  # casualties on the delivery stop other; rule
    INSERTED,  # need behind other
    BOARDED,
    UNPLACED,
    REMOVED,  # need, as the neighbour of other
    EJECTED,  # need, because its route breaks the rule other
    ROUTE_CHOSEN,  # other is the route's first stop; need that of the route to be appended
    APPENDED,  # need, behind other
    SWAPPED,
    TAILS_SWAPPED,
) = range(11)

EVENT = record(kind="i8", need="i8", other="i8", rule="i8", value="f8")


@inner
def _record(
    log: Log, data: Data, state: State, kind: int, need: int, other: int, rule: int, value: float
) -> None:
    at = log.used[0]
    log.used[0] += 1
    if at < len(log.event):
        event = log.event[at]
        event.kind, event.need, event.other = kind, need, other
        event.rule, event.value = rule, value
        encode(data, state, log.genes[at])


@inline
def _if_traced(log: Log | None, data: Data, state: State, kind: int, need: int, other: int) -> None:
    # Numba drops a test for None only where it tests an argument.
    if log is not None:
        if kind == TRIED:
            _record_positions(log, data, state, need, data.need[need].casualties)
        else:
            _record(log, data, state, kind, need, other, FINE, 0.0)


@inline
def note(data: Data, state: State, kind: int, need: int, other: int) -> None:
    """Record an event, and the plan as it stands. TRIED records every position open to the need."""
    _if_traced(state.log, data, state, kind, need, other)


@inner
def _as_own(
    data: Data, state: State, rule: int, added: float, after: int, need: int, boards: int
) -> tuple[int, float]:
    """The rule that refuses a position and what it adds, under a user's own model too."""
    if not data.is_own or rule != FINE:
        return rule, added
    added = added_cost(data, state, after, need, boards)
    return (OWN_RULE, 0.0) if added >= FORBIDDEN else (FINE, added / data.own.model[0].factor)


@inner
def _record_positions(log: Log, data: Data, state: State, need: int, boards: int) -> None:
    delivery = data.need[need].partner if data.need[need].casualties else NONE
    if delivery != NONE and state.stop[delivery].route:
        rule = pickup_refusal(state, delivery, boards)
        rule, added = _as_own(data, state, rule, 0.0, delivery, NONE, boards)
        _record(log, data, state, TRIED_RIDE, need, delivery, rule, added)
    empty_kinds = 0
    for route in state.route[1 : state.tally[0].horizon]:
        if not route.kind & data.need[need].kinds or (not route.size and route.kind & empty_kinds):
            continue
        empty_kinds |= 0 if route.size else route.kind
        after = route.start
        while after != route.end:
            rule = refusal(data, state, need, after, boards)
            rule, added = _as_own(
                data, state, rule, detour(data, state, need, after), after, need, boards
            )
            _record(log, data, state, TRIED, need, after, rule, added)
            after = state.stop[after].next
