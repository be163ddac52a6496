"""Slack induction by string removals, under simulated annealing. An iteration ruins and recreates.

This file decides how the budget is spent; `hvrp.kernels.strings` is the search itself.
"""

from __future__ import annotations

import math

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.strings import Parameters
from hvrp.model.plan import Plan
from hvrp.model.problem import Array
from hvrp.solvers.sisr.annealer import Annealer, Stage
from hvrp.solvers.sisr.breeding import Breeder, breed
from hvrp.solvers.budget import Budget
from hvrp.solvers.sisr.regions import cool_in_regions

__all__ = ["Parameters", "search"]

NOMINAL_RATE = 150_000  # iterations a second; only ever used to choose the number of runs
MOST_FOUNDERS = 30
PARTITION_FROM = 250_000  # iterations
POLISH = 0.95  # the share of the budget at which the last run begins, on the best plan
LARGE = 400  # needs, from which one long cooling is done in regions
REGION = 340  # needs
EPOCH = 60  # iterations per need between two cuts into regions
STRETCH = 3  # a long cooling starts this much hotter, and ends this much colder


def search(
    encoding: Encoding, budget: Budget, parameters: Parameters, initial: Plan | None = None
) -> None:
    iterations = budget.iterations or NOMINAL_RATE * (budget.seconds or 0)
    needs, sorties = encoding.needs, bool(encoding.data.stride)
    founders = min(
        int(math.sqrt(iterations / needs) * 20 / max(encoding.problem.sites, 50)), MOST_FOUNDERS
    )
    many_runs = founders >= 3 and needs < 2 * LARGE
    start = encoding.genes_of(initial) if initial else encoding.new_best().genes
    hot = parameters.warm_temperature if initial else STRETCH * parameters.start_temperature
    cold = parameters.end_temperature
    if needs >= LARGE and not many_runs and not sorties:
        regions = budget.threads * max(1, round(needs / REGION / budget.threads))
        epochs = min(max(int(iterations / needs / EPOCH), 2), 1000)
        stage = Stage(0.0, 1.0, hot, cold / STRETCH)
        cool_in_regions(Annealer(encoding, budget, parameters), start, stage, regions, epochs)
        return
    pooling = many_runs and not sorties and iterations >= PARTITION_FROM
    annealer = Annealer(encoding, budget, parameters._replace(two_opt=0), pooling).focused()
    if many_runs:
        best = breed(annealer, start if initial else None, founders, POLISH).genes
    else:
        best = _anneal(
            annealer, start, Stage(0.0, POLISH, min(hot, parameters.start_temperature), cold)
        )
    _polish(annealer, best, Stage(POLISH, 1.0, cold, cold / 10))


def _anneal(annealer: Annealer, start: Array, stage: Stage) -> Array:
    """One run per thread from the same plan; returns the best result."""
    breeder = Breeder(annealer, 1)
    breeder.generation([start] * annealer.budget.threads, stage)
    return breeder.members[0].genes


def _polish(annealer: Annealer, genes: Array, stage: Stage) -> None:
    encoding, budget = annealer.encoding, annealer.budget
    if budget.stop.is_set():
        return
    if encoding.data.stride and encoding.flights(genes)[1]:
        # What found no room whole may still fit in small parts, so the needs are cut again.
        plan = encoding.plan(genes)
        encoding = Encoding(encoding.problem, plan)
        annealer = Annealer(encoding, budget, annealer.parameters).focused()
        genes = encoding.genes_of(plan)
    _anneal(annealer, genes, stage)
