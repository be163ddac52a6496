"""Ruin by string removals, and recreate by greedy insertion with blinks.

After Christiaens and Vanden Berghe, Transportation Science 54(2), 2020.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels import trace
from hvrp.kernels.chromosome import compare_missing, copy_touched, keep_if_best
from hvrp.kernels.insertion import Habits, insert, mend, place_queue
from hvrp.kernels.jit import inline, inner, kernel, wide
from hvrp.kernels.layout import EPSILON, FINE, NONE, NOWHERE, Best, Data, Span, State
from hvrp.kernels.moves import TAILS, attempt, change, plausible
from hvrp.kernels.ordering import (
    CLOSEST,
    CLOSING,
    FARTHEST,
    LARGEST,
    OPENING,
    RANDOM,
    TIER,
    TIGHTEST,
    sort_queue,
)
from hvrp.kernels.random_choice import empty_route, random_route, random_stop
from hvrp.kernels.pool import Pool, remember
from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.rng import Rng, below, uniform
from hvrp.kernels.routes import has_rider, swap_tails, unboard, unlink
from hvrp.kernels.rules import excess
from hvrp.kernels.trace import note
from hvrp.model.problem import Array

ORDERS = (RANDOM,) * 4 + (LARGEST,) * 2 + (FARTHEST,) * 2 + (CLOSEST, OPENING, CLOSING, TIGHTEST)
TWO_OPT_TARGETS = 10
RETRIED = 8  # of the needs that were unserved before, per iteration


class Parameters(NamedTuple):
    removed: float = 10.0  # stops per ruin, on average
    longest_string: float = 10.0
    split: float = 0.5  # the share of strings that spare some stops in their middle
    blink: float = 0.01
    tails: float = 0.15  # the share of ruins that also exchange two routes' tails
    two_opt: int = 5  # on large instances: stops at which 2-opt(*) is tried, per iteration
    whole_route: float = 0.01  # ... that empty a short route
    new_route: float = 0.02  # ... after which a new route is opened
    long_leg: float = 2.0  # in mean legs: how far insertion looks; 0 for everywhere
    start_temperature: float = 1.5  # all in mean distances to a need's ten nearest neighbours
    warm_temperature: float = 0.25  # for a run that starts from a good plan
    end_temperature: float = 0.1


@by_reference
class Annealing(NamedTuple):
    """What one annealing run needs besides its state."""

    adjacent: Array  # [need, rank]: the nearest needs, whatever their windows
    absence: Array  # how many iterations each need has spent unserved
    cuts: Array  # scratch: the stop before each removed string
    hot: float
    cold: float
    long_leg: float  # as a share of the plan's distance; see `Habits`
    pooled_below: float  # plans up to this multiple of the best give their routes to the pool


@inline
def _remove_string(data: Data, state: State, rng: Rng, need: int, length: int, spared: int) -> int:
    """Remove `length` stops around `need`, sparing a run among them. Returns the stop before."""
    stop, extent = state.stop, length + spared
    last, covered = wide(need), 1
    for _ in range(below(rng, extent)):
        if stop[last].next < data.needs:
            last, covered = stop[last].next, covered + 1
    first = wide(need)
    while covered < extent and stop[first].previous < data.needs:
        first, covered = stop[first].previous, covered + 1
    before, skip_from = stop[first].previous, 1 + below(rng, length - 1) if spared else extent
    for position in range(extent):
        following = stop[first].next
        if not skip_from <= position < skip_from + spared:
            unlink(data, state, first)
            note(state.log, data, state, trace.REMOVED, first, need, FINE, 0.0, 0.0)
        first = following
    return int(before)


@inline
def _release_riders(data: Data, state: State, rng: Rng, route: int) -> None:
    """Free some seats, so that other casualties may have them."""
    need = state.stop[state.route[route].start].next
    while need < data.needs:
        if has_rider(data, state, need) and uniform(rng) < 0.5:
            unboard(data, state, need)
            note(
                state.log, data, state, trace.REMOVED, data.need[need].partner, need, FINE, 0.0, 0.0
            )
        need = state.stop[need].next


@inline
def _exchange_tails(data: Data, state: State, rng: Rng, cuts: Array, count: int) -> None:
    """At two of the gaps, let the routes trade all that follows: no insertion can do that."""
    first = below(rng, count)
    one = cuts[first]
    route = state.route[state.stop[one].route]
    if count > 1 and uniform(rng) < 0.9:
        other = cuts[(first + 1 + below(rng, count - 1)) % count]
    else:
        other = state.route[empty_route(state, rng, route.kind)].start
    here, there = state.stop[one], state.stop[other]
    if state.route[there.route].kind != route.kind or here.route == there.route:
        return
    for head, tail in ((here, state.stop[there.next]), (there, state.stop[here.next])):
        if not data.stride and head.leave + data.distance[head.site, tail.site] > tail.latest:
            return
    swap_tails(data, state, one, other)
    note(state.log, data, state, trace.TAILS_SWAPPED, one, other, FINE, 0.0, 0.0)


@inner
def ruin(data: Data, state: State, rng: Rng, parameters: Parameters, run: Annealing) -> None:
    """Remove strings of stops from routes that pass near a random need. No route may be touched."""
    seed = random_stop(data, state, rng, NONE)
    if seed == NONE:
        return
    if state.tally[0].waiting and uniform(rng) < 0.3:
        seed = state.waiting[below(rng, state.tally[0].waiting)]
    elif uniform(rng) < parameters.whole_route:
        route = state.route[random_route(state, rng, NONE)]
        if route.size <= 2 * parameters.removed:
            seed = state.stop[route.start].next
            _remove_string(data, state, rng, seed, route.size, 0)
    typical = state.route[state.stop[seed].route].size
    longest = min(parameters.longest_string, max(typical, 3.0))
    strings = min(
        int(1 + uniform(rng) * (4 * parameters.removed / (1 + longest) - 1)), len(run.cuts)
    )
    count, release = 0, uniform(rng) < 0.3
    for rank in range(-1, run.adjacent.shape[1]):
        if count >= strings:
            break
        need = run.adjacent[seed, rank] if rank >= 0 else seed
        route_number = state.stop[need].route
        route = state.route[route_number]
        if route_number == NOWHERE or route.touched:
            continue
        length, spared = int(1 + uniform(rng) * min(route.size, longest)), 0
        if 1 < length < route.size and uniform(rng) < parameters.split:
            spared = 1 + below(rng, route.size - length)
        run.cuts[count] = _remove_string(data, state, rng, need, length, spared)
        count += 1
        if release and route.seated:
            _release_riders(data, state, rng, route_number)
    if count and uniform(rng) < parameters.tails:
        _exchange_tails(data, state, rng, run.cuts, count)
    mend(data, state)


@inner
def recreate(
    data: Data, state: State, rng: Rng, parameters: Parameters, habits: Habits, old: int
) -> None:
    """Insert the removed needs, and some of the `old` ones that were waiting before the ruin."""
    count, first = 0, below(rng, old)
    for place in range(old, state.tally[0].waiting):
        state.queue[count] = state.waiting[place]
        count += 1
    for offset in range(min(old, RETRIED)):
        state.queue[count] = state.waiting[(first + offset) % old]
        count += 1
    order = TIER if old and uniform(rng) < 0.4 else ORDERS[below(rng, len(ORDERS))]
    sort_queue(data, state, rng, order, count)
    if count and uniform(rng) < parameters.new_route:
        need = state.queue[0]
        route = empty_route(state, rng, data.need[need].kinds)
        start = state.route[route].start
        if route != NOWHERE and excess(data, state, need, start, data.need[need].casualties) == 0:
            insert(data, state, need, start)
            note(
                state.log,
                data,
                state,
                trace.INSERTED,
                need,
                start,
                FINE,
                state.route[route].length,
                0.0,
            )
    place_queue(data, state, rng, habits, count)


@inner
def _two_opt(data: Data, state: State, twin: State, rng: Rng, allowance: float) -> None:
    """Try to let a near need follow a random stop. This turns or trades far longer stretches
    than a ruin removes."""
    need = random_stop(data, state, rng, NONE)
    for target in data.near[need, : TWO_OPT_TARGETS if need != NONE else 0]:
        if (
            change(data, state, TAILS, need, target) < allowance
            and plausible(data, state, TAILS, need, target)
            and attempt(data, state, twin, TAILS, need, target)
        ):
            copy_touched(data, state, state, twin)
            return


@inline
def _absence(state: State, absence: Array) -> int:
    total = 0
    for place in range(state.tally[0].waiting):
        total += absence[state.waiting[place]]
    return total


@kernel
def anneal(
    data: Data,
    state: State,
    twin: State,
    best: Best,
    rng: Rng,
    parameters: Parameters,
    run: Annealing,
    pool: Pool,
    span: Span,
) -> None:
    """Ruin and recreate `state`; `twin` holds the accepted plan, to undo from."""
    copy_touched(data, state, state, twin)
    if span.first == 0:
        keep_if_best(data, state, best, 0)
    every = 1 + data.needs // 500  # saving the best plan costs as much as the plan is long
    for step in range(span.first, span.last):
        spent = min(span.origin + step * span.slope, 1.0)
        temperature = run.hot * (run.cold / run.hot) ** spent
        for _ in range(0 if data.stride else parameters.two_opt):
            _two_opt(data, state, twin, rng, -temperature * np.log(1 - uniform(rng)))
        threshold = twin.tally[0].distance - temperature * np.log(1 - uniform(rng))
        old = twin.tally[0].waiting
        habits = Habits(
            parameters.blink,
            run.long_leg * twin.tally[0].distance,
            uniform(rng) < 0.5,
            np.inf if old else threshold,
        )
        ruin(data, state, rng, parameters, run)
        recreate(data, state, rng, parameters, habits, old)
        order = compare_missing(state.missing, twin.missing)
        accept = order < 0 or (order == 0 and state.tally[0].distance < threshold)
        if 0 < old <= RETRIED and spent < 0.4:
            # Nearly all fits: prefer to leave out the needs that have been easy to place.
            accept = (
                order < 0 or _absence(state, run.absence) < _absence(twin, run.absence) or accept
            )
            for place in range(old):
                run.absence[twin.waiting[place]] += 1
        note(state.log, data, state, trace.JUDGED, NONE, accept, FINE, threshold, temperature)
        if accept:
            distance = state.tally[0].distance
            changed = abs(distance - twin.tally[0].distance) > EPSILON
            if (
                changed
                and not state.tally[0].waiting
                and distance < run.pooled_below * best.score[0].distance
            ):
                for route in range(1, state.tally[0].horizon):
                    if state.route[route].touched or distance < best.score[0].distance:
                        remember(data, state, pool, route)
            copy_touched(data, state, state, twin)
        else:
            copy_touched(data, state, twin, state)
        if step % every == 0:
            keep_if_best(data, state, best, step + 1)
