"""Simulated annealing. An iteration is as many random moves as there are needs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.chromosome import keep_if_best
from hvrp.kernels.iga_operators import initialise
from hvrp.kernels.jit import kernel
from hvrp.kernels.layout import NONE, Best, Data, Span, State
from hvrp.kernels.moves import (
    MOVES,
    RIDE,
    attempt,
    change,
    commit,
    plausible,
    retry_waiting,
    target_of,
)
from hvrp.kernels.rng import Rng, below, uniform
from hvrp.solvers.budget import Budget
from hvrp.solvers.independent import search_independently


class Parameters(NamedTuple):
    start_temperature: float = 5.0
    end_temperature: float = 0.05
    cooling: float = 0.9
    neighbours: int = 16  # among which a move finds its target


@kernel
def anneal(
    data: Data, state: State, best: Best, rng: Rng, parameters: Parameters, twin: State, span: Span
) -> None:
    hot, cooling = parameters.start_temperature, parameters.cooling
    levels = int(np.log(parameters.end_temperature / hot) / np.log(cooling)) + 1
    for step in range(span.first, span.last):
        if step == 0:
            initialise(data, state, rng, 2)
            commit(data, state, twin)
        # Each temperature gets an equal share of the budget.
        temperature = hot * cooling ** min(
            int((span.origin + step * span.slope) * levels), levels - 1
        )
        for need in range(data.needs):
            move = below(rng, MOVES)
            target = target_of(data, state, rng, need, below(rng, data.near.shape[1] + 1))
            if data.need[need].casualties and uniform(rng) < 0.1:
                move, target = RIDE, data.need[need].partner
            if target == NONE:
                continue
            worse_by = change(data, state, move, need, target)
            if (
                worse_by < 20 * temperature
                and plausible(data, state, move, need, target)
                and (worse_by <= 0 or uniform(rng) < np.exp(-worse_by / temperature))
                and attempt(data, state, twin, move, need, target)
            ):
                commit(data, state, twin)
        retry_waiting(data, state, twin, rng)
        keep_if_best(data, state, best, step + 1)


def search(encoding: Encoding, budget: Budget, parameters: Parameters) -> None:
    search_independently(encoding, budget, anneal, parameters, encoding.new_state)
