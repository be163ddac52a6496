"""Ant colony system. An iteration sends out the whole colony once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.chromosome import clear
from hvrp.kernels.insertion import insert, insert_waiting, ride
from hvrp.kernels.jit import inline, inner, kernel, wide
from hvrp.kernels.layout import NONE, RESCUE, TRANSPORT, WAITING, Best, Data, Span, State
from hvrp.kernels.moves import descend
from hvrp.kernels.ranking import keep_if_best
from hvrp.kernels.rng import Rng, uniform
from hvrp.kernels.routes import waits
from hvrp.kernels.rules import excess, may_ride, start_behind
from hvrp.model.problem import Array
from hvrp.search.budget import Budget
from hvrp.solvers.independent import search_independently

AN_INSTANT = 1e-3  # keeps the closeness of a need at the same place finite


class Parameters(NamedTuple):
    alpha: float = 1.0  # pheromone
    beta: float = 3.0  # closeness
    gamma: float = 2.0  # urgency
    q0: float = 0.5
    rho: float = 0.5
    ants: int = 10
    deposit: float = 1e4  # the trail of the best plan, where an unused leg has 1
    neighbours: int = 24  # of the descent that each ant's plan gets
    descent: bool = True


class Colony(NamedTuple):
    accepted: State
    trail: Array  # [from need, to need]: pheromone above the base level; the last row is the centre


@inline
def _power(base: float, exponent: float) -> float:
    whole = int(exponent)
    return float(base**whole if whole == exponent else np.exp(exponent * np.log(base)))


@inner
def _next_need(
    data: Data, state: State, rng: Rng, parameters: Parameters, trail: Array, last: int
) -> int:
    """Of the needs that fit behind `last`: with chance q0 the best, otherwise one by roulette."""
    here = state.stop[last]
    greedy, chosen, most, total = uniform(rng) < parameters.q0, NONE, -1.0, 0.0
    horizon = min(data.need[state.route[here.route].end].closes, data.penalty + here.leave)
    for need in state.waiting[: state.tally[0].waiting]:
        wanted = data.need[need]
        if (
            not wanted.kinds & state.route[here.route].kind
            or excess(data, state, need, last, wanted.casualties) > 0
        ):
            continue
        closeness = 1 / (start_behind(data, state, need, last) - here.leave + AN_INSTANT)
        urgency = 1 / (min(wanted.closes, horizon) - here.leave + 1)
        appeal = _power(1 + np.float64(trail[min(last, data.needs), need]), parameters.alpha)
        appeal *= _power(closeness, parameters.beta) * _power(abs(urgency), parameters.gamma)
        total += appeal
        if appeal > most if greedy else uniform(rng) * total <= appeal:
            chosen, most = need, appeal
    return chosen


@inner
def _fly(
    data: Data, state: State, rng: Rng, parameters: Parameters, trail: Array, kind: int
) -> None:
    """Build the routes of one kind, stop by stop."""
    for route in state.route:
        if route.kind != kind:
            continue
        last = wide(route.start)
        while True:
            need = _next_need(data, state, rng, parameters, trail, last)
            if need == NONE:
                break
            insert(data, state, need, last)
            trail[min(last, data.needs), need] *= np.float64(1 - parameters.rho / parameters.ants)
            last = need
        if not route.size:
            return


@inner
def _reinforce(data: Data, best: Best, parameters: Parameters, trail: Array) -> None:
    last = data.needs
    for gene in best.genes:
        if gene == WAITING:
            break
        if gene < data.needs and (last == data.needs or data.need[last].partner != gene):
            trail[last, gene] += parameters.rho * (
                parameters.deposit - np.float64(trail[last, gene])
            )
        elif gene < data.needs:
            continue  # a rider flies no leg of its own
        last = min(gene, data.needs)


@kernel
def forage(
    data: Data,
    state: State,
    best: Best,
    rng: Rng,
    parameters: Parameters,
    colony: Colony,
    span: Span,
) -> None:
    """One step is one ant."""
    for step in range(span.first, span.last):
        clear(data, state)
        _fly(data, state, rng, parameters, colony.trail, TRANSPORT)
        for need in range(data.needs):
            if data.need[need].casualties and waits(state, need) and may_ride(data, state, need):
                ride(data, state, need)
        _fly(data, state, rng, parameters, colony.trail, RESCUE)
        insert_waiting(data, state, rng)
        if parameters.descent:
            descend(data, state, colony.accepted, rng)
        keep_if_best(data, state, best, step + 1)
        if (step + 1) % parameters.ants == 0:
            _reinforce(data, best, parameters, colony.trail)


def search(encoding: Encoding, budget: Budget, parameters: Parameters) -> None:
    def new_colony() -> Colony:
        return Colony(
            encoding.new_state(), np.zeros((encoding.needs + 1, encoding.needs), np.float32)
        )

    search_independently(encoding, budget, forage, parameters, new_colony, parameters.ants)
