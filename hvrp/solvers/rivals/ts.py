"""Tabu search. An iteration scans the neighbourhood and makes its best admissible move."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.jit import inner, kernel
from hvrp.kernels.layout import EPSILON, NONE, Best, Data, Span, State
from hvrp.kernels.moves import (
    MOVES,
    RIDE,
    attempt,
    plausible,
    price,
    retry_waiting,
    target_of,
)
from hvrp.kernels.own_cost import flown
from hvrp.kernels.ranking import keep_if_best
from hvrp.kernels.rng import Rng
from hvrp.kernels.undo import commit, undo
from hvrp.model.problem import Array
from hvrp.search.budget import Budget
from hvrp.solvers.independent import search_independently
from hvrp.solvers.rivals.start import deliveries_first


class Parameters(NamedTuple):
    tenure: int = 9
    clear_every: int = 50
    neighbours: int = 10
    diversification: float = 3.0  # the price of repeating a worsening move


class Memory(NamedTuple):
    accepted: State
    tabu_until: Array  # [site, site]: the tabu list
    frequency: Array  # [site, site]: how often the pair was in a move


@inner
def _best_move(
    data: Data,
    state: State,
    best: Best,
    rng: Rng,
    parameters: Parameters,
    memory: Memory,
    step: int,
) -> tuple[int, int, int]:
    chosen, least = (NONE, NONE, NONE), np.inf
    ranks = data.near.shape[1]
    to_beat = best.score[0].distance - state.tally[0].distance - EPSILON
    distance = flown(state) if data.is_own else state.tally[0].distance
    repeating = parameters.diversification * distance / np.sqrt(data.needs * (step + 1.0))
    for need in range(data.needs):
        for rank in range(-1, ranks + 1):
            target = (
                target_of(data, state, rng, need, rank) if rank >= 0 else data.need[need].partner
            )
            if target == NONE:
                continue
            pair = data.need[need].site, data.need[target].site
            tabu, penalty = memory.tabu_until[pair] > step, repeating * memory.frequency[pair]
            for move in range(MOVES) if rank >= 0 else range(RIDE, RIDE + 1):
                score = price(data, state, memory.accepted, move, need, target)
                if score >= to_beat:  # otherwise aspiration: a new best plan is always admitted
                    score = np.inf if tabu else score + penalty * (score > -EPSILON)
                if (
                    score < least
                    and plausible(data, state, move, need, target)
                    and attempt(data, state, memory.accepted, move, need, target)
                ):
                    undo(data, state, memory.accepted)
                    chosen, least = (move, need, target), score
    return chosen


@kernel
def tabu_search(
    data: Data,
    state: State,
    best: Best,
    rng: Rng,
    parameters: Parameters,
    memory: Memory,
    span: Span,
) -> None:
    for step in range(span.first, span.last):
        if step == 0:
            deliveries_first(data, state, rng)
            commit(data, state, memory.accepted)
            keep_if_best(data, state, best, 1)
        move, need, target = _best_move(data, state, best, rng, parameters, memory, step)
        if move != NONE:
            attempt(data, state, memory.accepted, move, need, target)
            commit(data, state, memory.accepted)
            next_clearing = (step // parameters.clear_every + 1) * parameters.clear_every
            one, other = data.need[need].site, data.need[target].site
            for pair in ((one, other), (other, one)):
                memory.tabu_until[pair] = min(step + 1 + parameters.tenure, next_clearing)
                memory.frequency[pair] += 1
        retry_waiting(data, state, memory.accepted, rng)
        keep_if_best(data, state, best, step + 1)


def search(encoding: Encoding, budget: Budget, parameters: Parameters) -> None:
    def new_memory() -> Memory:
        return Memory(encoding.new_state(), *np.zeros((2, *encoding.data.distance.shape), np.int32))

    search_independently(encoding, budget, tabu_search, parameters, new_memory)
