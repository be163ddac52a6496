"""How the paper's heuristics use a budget: one search per thread, and the best plan wins."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from hvrp.encoding.encoding import Encoding
from hvrp.encoding.workbench import WAITING_WEIGHT
from hvrp.kernels.rng import new_rng
from hvrp.search.budget import Budget


def search_independently(
    encoding: Encoding,
    budget: Budget,
    run: Callable[..., None],
    parameters: Any,
    new_memory: Callable[[], Any],
    steps_per_iteration: int = 1,
) -> None:
    """`run` is a kernel of (data, state, best, rng, parameters, memory, span)."""
    data = encoding.with_neighbours(getattr(parameters, "neighbours", 0), WAITING_WEIGHT)

    def search(thread: int) -> None:
        best, rng = encoding.new_best(), new_rng(budget.seed, thread)
        advance = partial(run, data, encoding.new_state(), best, rng, parameters, new_memory())

        def report(_: int) -> None:
            found = -(-int(best.score["step"][0]) // steps_per_iteration)
            budget.offer_best(encoding.plan, best, found, thread)

        budget.spend(advance, report, steps_per_iteration=steps_per_iteration, thread=thread)

    budget.in_parallel([partial(search, thread) for thread in range(budget.threads)])
