"""The IGA under a budget."""

from __future__ import annotations

from functools import partial

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.encoding.solution import Operator
from hvrp.kernels.layout import Span
from hvrp.search.budget import Budget
from hvrp.solvers.iga.compiled import Parameters, evolve, new_population
from hvrp.solvers.iga.stepwise import Evolution
from hvrp.solvers.independent import search_independently


def search(
    encoding: Encoding,
    budget: Budget,
    parameters: Parameters,
    steps: dict[str, Operator] | None = None,
) -> None:
    size = parameters.population
    if not steps:
        population = partial(new_population, encoding, parameters)
        search_independently(encoding, budget, evolve, parameters, population, size)
        return

    def search_in_python(thread: int) -> None:
        rng = np.random.default_rng([budget.seed, thread])
        evolution, record = Evolution(encoding.problem, parameters, steps, rng), np.inf

        def advance(span: Span) -> None:
            nonlocal record
            for step in range(span.first, span.last):
                if (member := evolution.turn(step % size)).objective() < record:
                    record, missing = member.objective(), encoding.missing(member._array)
                    cost = member.cost if any(missing) else record  # with its tie-break, if any
                    budget.offer(
                        (missing, cost * encoding.own.factor, thread), 1 + step // size, member.plan
                    )

        budget.spend(advance, lambda _: None, steps_per_iteration=size, thread=thread)

    budget.in_parallel([partial(search_in_python, thread) for thread in range(budget.threads)])
