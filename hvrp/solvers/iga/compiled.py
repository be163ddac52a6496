"""The IGA's main loop, compiled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.chromosome import decode, encode
from hvrp.kernels.iga_operators import (
    crossover,
    global_search,
    initialise,
    local_search,
    mutate,
    usual_removals,
)
from hvrp.kernels.jit import inline, kernel
from hvrp.kernels.layout import EPSILON, Best, Data, Span, State
from hvrp.kernels.moves import descend
from hvrp.kernels.ranking import cost, keep_if_best
from hvrp.kernels.rng import Rng, below, uniform
from hvrp.model.problem import Array


class Parameters(NamedTuple):
    population: int = 100  # Ps
    crossover: float = 0.3  # Pc
    mutation: float = 0.3  # Pm
    patience: int = 10  # Lm
    routes_removed: int = 2  # z
    local_search: bool = True
    global_search: bool = True
    always_accept: bool = True  # global search replaces the individual even by a longer one
    always_reset: bool = True  # ... and restarts its count of stale generations even then
    neighbours: int = 0  # of a descent on every new plan; the paper has none


class Population(NamedTuple):
    genes: Array
    cost: Array
    stale: Array  # generations without improvement
    spare: Array
    accepted: State | None  # for the descent, which is not even compiled without one


@inline
def _descend_if_any(data: Data, state: State, accepted: State | None, rng: Rng) -> None:
    if accepted is not None:
        descend(data, state, accepted, rng)


@inline
def _make_child(
    data: Data, state: State, rng: Rng, parameters: Parameters, population: Population, me: int
) -> None:
    size, individual = parameters.population, population.genes[me]
    if uniform(rng) < parameters.crossover:
        mate = population.genes[(me + 1 + below(rng, size - 1)) % size]
        crossover(data, state, rng, individual, mate, population.spare)
    else:
        decode(data, state, individual)
    if uniform(rng) < parameters.mutation:
        mutate(data, state, rng)
    if parameters.local_search:
        local_search(data, state, rng, usual_removals(data))


@kernel
def evolve(
    data: Data,
    state: State,
    best: Best,
    rng: Rng,
    parameters: Parameters,
    population: Population,
    span: Span,
) -> None:
    """One step is one individual's turn; the first generation is the initialisation."""
    stale = population.stale
    for step in range(span.first, span.last):
        me = step % parameters.population
        if step == me:
            initialise(data, state, rng, me)
        else:
            _make_child(data, state, rng, parameters, population, me)
        _descend_if_any(data, state, population.accepted, rng)
        to_beat = population.cost[me] - EPSILON
        stale[me] += 1
        if cost(data, state) > to_beat:
            if not parameters.global_search or stale[me] < parameters.patience:
                continue
            decode(data, state, population.genes[me])
            global_search(data, state, rng, parameters.routes_removed)
            _descend_if_any(data, state, population.accepted, rng)
        is_better = cost(data, state) <= to_beat
        if is_better or parameters.always_reset:
            stale[me] = 0
        if is_better or parameters.always_accept:
            encode(data, state, population.genes[me])
            population.cost[me] = cost(data, state)
            keep_if_best(data, state, best, step + 1)


def new_population(encoding: Encoding, parameters: Parameters) -> Population:
    size, accepted = parameters.population, encoding.new_state() if parameters.neighbours else None
    costs, stale = np.full(size, np.inf), np.zeros(size, int)
    return Population(encoding.new_genes(size), costs, stale, encoding.new_genes(), accepted)
