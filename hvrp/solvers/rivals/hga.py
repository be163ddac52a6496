"""Hybrid genetic algorithm: order crossover on a giant tour, then a descent on every child.

An iteration is a generation: as many children as the population has members.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.chromosome import clear, cost, encode, keep_if_best
from hvrp.kernels.iga_operators import initialise
from hvrp.kernels.insertion import insert, insert_waiting, ride
from hvrp.kernels.jit import inline, inner, kernel
from hvrp.kernels.layout import END, RESCUE, TRANSPORT, Best, Data, Span, State
from hvrp.kernels.moves import descend
from hvrp.kernels.rng import Rng, below, uniform
from hvrp.kernels.routes import waits
from hvrp.kernels.rules import excess, may_ride
from hvrp.model.problem import Array
from hvrp.solvers.budget import Budget
from hvrp.solvers.independent import search_independently


class Parameters(NamedTuple):
    population: int = 100
    crossover: float = 0.95
    mutation: float = 0.05
    neighbours: int = 16  # of the descent


class Population(NamedTuple):
    twin: State
    tours: Array  # [member, position]: all needs, route after route
    cost: Array
    child: Array
    taken: Array
    genes: Array


@inline
def _tournament(rng: Rng, costs: Array) -> int:
    one, other = below(rng, len(costs)), below(rng, len(costs))
    return one if costs[one] < costs[other] else other


@inner
def _order_crossover(rng: Rng, first: Array, second: Array, child: Array, taken: Array) -> None:
    """A slice of the first parent, then the other needs in the order of the second."""
    size = len(first)
    start, filled = below(rng, size), 1 + below(rng, size)
    for at in range(size):
        taken[first[(start + at) % size]] = at < filled
        child[(start + at) % size] = first[(start + at) % size]
    for need in second:
        if not taken[need]:
            child[(start + filled) % size] = need
            filled += 1


@inner
def _split(data: Data, state: State, rng: Rng, tour: Array) -> None:
    """Cut a tour into routes: a route ends where the next need does not fit on it."""
    clear(data, state)
    for kind in (TRANSPORT, RESCUE):
        route = 0
        for at in range(len(tour)):
            need, boards = tour[at], data.need[tour[at]].casualties
            if (
                boards
                and at
                and data.need[need].partner == tour[at - 1]
                and waits(state, need)
                and may_ride(data, state, need)
            ):
                ride(data, state, need)
            if not waits(state, need) or not data.need[need].kinds & kind:
                continue
            last = state.stop[state.route[route].end].previous
            if not route or excess(data, state, need, last, boards) > 0:
                while route < len(state.route) - 1 and (
                    state.route[route].kind != kind or state.route[route].size
                ):
                    route += 1
                last = state.stop[state.route[route].end].previous
            if state.route[route].kind == kind and excess(data, state, need, last, boards) == 0:
                insert(data, state, need, last)
    insert_waiting(data, state, rng)


@inner
def _admit(data: Data, state: State, population: Population, member: int) -> None:
    encode(data, state, population.genes)
    at = 0
    for gene in population.genes:
        if gene == END:
            break
        if 0 <= gene < data.needs:
            population.tours[member, at] = gene
            at += 1
    population.cost[member] = cost(data, state)


@kernel
def breed(
    data: Data,
    state: State,
    best: Best,
    rng: Rng,
    parameters: Parameters,
    population: Population,
    span: Span,
) -> None:
    """One step is one child. It replaces the worst member, unless it is worse or a clone."""
    child, costs = population.child, population.cost
    for step in range(span.first, span.last):
        if step < len(costs):
            initialise(data, state, rng, 2)
        else:
            first = population.tours[_tournament(rng, costs)]
            second = population.tours[_tournament(rng, costs)]
            if uniform(rng) < parameters.crossover:
                _order_crossover(rng, first, second, child, population.taken)
            else:
                for at in range(len(child)):
                    child[at] = first[at]
            if uniform(rng) < parameters.mutation:
                one, other = below(rng, len(child)), below(rng, len(child))
                child[one], child[other] = child[other], child[one]
            _split(data, state, rng, child)
        descend(data, state, population.twin, rng)
        keep_if_best(data, state, best, step + 1)
        worst, is_clone = 0, False
        for member in range(len(costs)):
            worst = member if costs[member] > costs[worst] else worst
            is_clone |= abs(costs[member] - cost(data, state)) < 1e-6
        if step < len(costs) or (cost(data, state) < costs[worst] and not is_clone):
            _admit(data, state, population, step if step < len(costs) else worst)


def search(encoding: Encoding, budget: Budget, parameters: Parameters) -> None:
    size, needs = parameters.population, encoding.needs

    def new_population() -> Population:
        tours, child = np.zeros((size, needs), np.uint32), np.zeros(needs, np.uint32)
        scratch = child, np.zeros(needs, bool), encoding.new_genes()
        return Population(encoding.new_state(), tours, np.full(size, np.inf), *scratch)

    search_independently(encoding, budget, breed, parameters, new_population, size)
