"""The improved genetic algorithm of Yang, Duan and Yu (2023). An iteration is a generation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.chromosome import cost, decode, encode, keep_if_best
from hvrp.kernels.iga_operators import crossover, global_search, initialise, local_search, mutate
from hvrp.kernels.jit import kernel
from hvrp.kernels.layout import EPSILON, Best, Data, Span, State
from hvrp.kernels.rng import Rng, below, uniform
from hvrp.model.problem import Array
from hvrp.solvers.budget import Budget
from hvrp.solvers.independent import search_independently


class Parameters(NamedTuple):
    population: int = 100  # Ps
    crossover: float = 0.3  # Pc
    mutation: float = 0.3  # Pm
    patience: int = 10  # Lm
    routes_removed: int = 2  # z
    local_search: bool = True
    global_search: bool = True


class Population(NamedTuple):
    genes: Array
    cost: Array
    stale: Array  # generations without improvement
    spare: Array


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
    size, sites = parameters.population, len(data.distance) - 1
    for step in range(span.first, span.last):
        me = step % size
        individual = population.genes[me]
        if step < size:
            initialise(data, state, rng, me)
        else:
            if uniform(rng) < parameters.crossover:
                mate = population.genes[(me + 1 + below(rng, size - 1)) % size]
                crossover(data, state, rng, individual, mate, population.spare)
            else:
                decode(data, state, individual)
            if uniform(rng) < parameters.mutation:
                mutate(data, state, rng)
            if parameters.local_search:
                local_search(data, state, rng, (sites + 9) // 10)
            if cost(data, state) > population.cost[me] - EPSILON:
                population.stale[me] += 1
                if not parameters.global_search or population.stale[me] < parameters.patience:
                    continue
                decode(data, state, individual)
                global_search(data, state, rng, parameters.routes_removed)
        encode(data, state, individual)
        population.cost[me], population.stale[me] = cost(data, state), 0
        keep_if_best(data, state, best, step + 1)


def new_population(encoding: Encoding, size: int) -> Population:
    return Population(
        encoding.new_genes(size), np.zeros(size), np.zeros(size, int), encoding.new_genes()
    )


def search(encoding: Encoding, budget: Budget, parameters: Parameters) -> None:
    size = parameters.population
    search_independently(
        encoding, budget, evolve, parameters, lambda: new_population(encoding, size), size
    )
