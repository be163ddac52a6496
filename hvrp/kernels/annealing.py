"""sisr's main loop: ruin and recreate under simulated annealing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels import two_opt
from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.chromosome import decode
from hvrp.kernels.cooling import allowance, share_spent, temperature_at
from hvrp.kernels.insertion import Habits, mend
from hvrp.kernels.jit import inline, inner, kernel, wide
from hvrp.kernels.layout import EPSILON, Best, Data, Span, State
from hvrp.kernels.ordering import Orders
from hvrp.kernels.pool import Pool, remember
from hvrp.kernels.ranking import compare_missing, keep_if_best
from hvrp.kernels.rng import Rng, below, uniform
from hvrp.kernels.routes import leg
from hvrp.kernels.strings import RETRIED, Parameters, Ruins, recreate, ruin, vary_seed
from hvrp.kernels.undo import commit, keep_if_sound, undo
from hvrp.model.problem import Array

TWO_OPT_TARGETS = 10
TOGETHER = 0.85  # the share of recreations that weigh a site's two needs as one decision
ROTATING_UNTIL = 0.4  # the share of a run in which often absent needs push out easier ones
NEEDS_PER_SKIPPED_RECORD = 500  # saving the best plan costs as much as the plan is long


@by_reference
class Annealing(NamedTuple):
    """What one run needs besides its state."""

    twin: State  # the accepted plan
    ruins: Ruins
    orders: Orders
    tour: Array  # the needs that ruins centre on in turn: neighbours, for the processor's cache
    pool: Pool
    absence: Array  # how many iterations each need has spent unserved
    hot: float
    cold: float
    long_leg: float  # as a share of the plan's distance; see `Habits`
    pooled_below: float  # plans up to this multiple of the best give their routes to the pool


@inner
def _two_opt(data: Data, state: State, twin: State, need: int, allowed: float) -> None:
    """Try to let a near need follow this one. That turns or trades far longer stretches than a
    ruin removes."""
    here = state.stop[need]
    for target in data.near[need, : TWO_OPT_TARGETS if here.route else 0]:
        flight, other = leg(data, state, need, target), state.stop[target].route
        if flight > here.leg + allowed:
            return  # a move that gains shortens one of its two legs, and is found from that one
        if (
            state.route[other].kind == state.route[here.route].kind
            and here.leave + flight <= data.need[target].closes
            and two_opt.change(data, state, need, target) < allowed
            and two_opt.fits(data, state, need, target)
        ):
            two_opt.make(data, state, need, target)
            if keep_if_sound(data, state, twin):
                commit(data, state, twin)
                return


@inline
def _habits(rng: Rng, parameters: Parameters, run: Annealing, threshold: float) -> Habits:
    accepted = run.twin.tally[0]
    ceiling = np.inf if accepted.waiting else threshold
    long_leg = run.long_leg * accepted.distance
    return Habits(parameters.blink, long_leg, uniform(rng) < TOGETHER, ceiling)


@inline
def _absence(state: State, absence: Array) -> int:
    total = 0
    for place in range(state.tally[0].waiting):
        total += absence[state.waiting[place]]
    return total


@inline
def _is_acceptable(state: State, run: Annealing, threshold: float, spent: float) -> bool:
    order, unserved = compare_missing(state.missing, run.twin.missing), run.twin.tally[0].waiting
    accept = order < 0 or (order == 0 and state.tally[0].distance < threshold)
    if 0 < unserved <= RETRIED and spent < ROTATING_UNTIL:
        # Nearly all fits: prefer to leave out the needs that have been easy to place.
        accept = accept or _absence(state, run.absence) < _absence(run.twin, run.absence)
        for place in range(unserved):
            run.absence[run.twin.waiting[place]] += 1
    return bool(accept)


@inline
def _pool_routes(data: Data, state: State, best: Best, run: Annealing) -> None:
    distance, record = state.tally[0].distance, best.score[0].distance
    changed = abs(distance - run.twin.tally[0].distance) > EPSILON
    if changed and not state.tally[0].waiting and distance < run.pooled_below * record:
        for route in range(1, state.tally[0].horizon):
            if state.route[route].touched or distance < record:
                remember(data, state, run.pool, route)


@inline
def _judge(
    data: Data, state: State, best: Best, run: Annealing, threshold: float, spent: float
) -> None:
    """Keep the recreated plan, or go back to the accepted one."""
    if _is_acceptable(state, run, threshold, spent):
        _pool_routes(data, state, best, run)
        commit(data, state, run.twin)
    else:
        undo(data, state, run.twin)


@kernel
def anneal(
    data: Data,
    state: State,
    best: Best,
    rng: Rng,
    parameters: Parameters,
    run: Annealing,
    span: Span,
) -> None:
    commit(data, state, run.twin)
    if span.first == 0:
        keep_if_best(data, state, best, 0)
    accepted, record_every = run.twin.tally[0], 1 + data.needs // NEEDS_PER_SKIPPED_RECORD
    around = run.ruins.adjacent
    for step in range(span.first, span.last):
        spent = share_spent(span, step)
        temperature = temperature_at(run.hot, run.cold, spent)
        seed = wide(run.tour[step % len(run.tour)])
        for _ in range(parameters.two_opt if around.shape[1] else 0):
            need = around[seed, below(rng, around.shape[1] // 2)]
            _two_opt(data, state, run.twin, need, allowance(rng, temperature))
        threshold = accepted.distance + allowance(rng, temperature)
        habits = _habits(rng, parameters, run, threshold)
        ruin(data, state, rng, parameters, run.ruins, vary_seed(data, state, rng, parameters, seed))
        recreate(data, state, rng, parameters, run.orders, habits, accepted.waiting)
        _judge(data, state, best, run, threshold, spent)
        if step % record_every == 0:
            keep_if_best(data, state, best, step + 1)


@kernel
def anneal_from(
    data: Data,
    state: State,
    best: Best,
    rng: Rng,
    parameters: Parameters,
    run: Annealing,
    span: Span,
    ruined: Array,
) -> None:
    """The first step of `span`, with the ruin already done elsewhere."""
    commit(data, state, run.twin)
    keep_if_best(data, state, best, span.first)
    spent = share_spent(span, span.first)
    threshold = run.twin.tally[0].distance + allowance(
        rng, temperature_at(run.hot, run.cold, spent)
    )
    decode(data, state, ruined)
    mend(data, state)
    habits = _habits(rng, parameters, run, threshold)
    recreate(data, state, rng, parameters, run.orders, habits, 0)
    _judge(data, state, best, run, threshold, spent)
    keep_if_best(data, state, best, span.first + 1)
