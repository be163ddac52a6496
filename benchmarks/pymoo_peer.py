"""pymoo's NSGA-II over `hvrp.operators`."""

from collections.abc import Callable
from typing import Any

import moocore
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.sampling import Sampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import hvrp
from hvrp import operators as op

Cost = Callable[[hvrp.Flown], float]
WEIGHTS = 0, 0.003, 0.01, 0.03, 0.1, 0.3, 1  # of the second cost, while an operator inserts


def column(solutions: list[op.Solution]) -> np.ndarray:
    return np.fromiter(solutions, object)[:, None]


def nsga2(
    instance: hvrp.Instance, costs: dict[str, Cost], seconds: float, seed: int
) -> pd.DataFrame:
    """Each lineage inserts under its own weighted sum, so that the operators reach both ends."""
    rng, (first, second) = np.random.default_rng(seed), costs.values()
    models = [instance.replace(cost=lambda r, w=w: first(r) + w * second(r)) for w in WEIGHTS]

    def values(solution: op.Solution) -> list[float]:
        routes = solution.times
        return [sum(map(cost, routes)) for cost in costs.values()]

    class Routing(ElementwiseProblem):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"], out["G"] = values(x[0]), [len(x[0].waiting)]

    class Greedy(Sampling):
        def _do(self, _: Any, count: int, **__: Any) -> np.ndarray:
            return column([op.initialise(models[k % len(models)], rng) for k in range(count)])

    class Crossing(Crossover):
        def _do(self, _: Any, parents: np.ndarray, **__: Any) -> np.ndarray:
            pairs = [(a, a.with_routes(b.routes)) for a, b in parents[:, :, 0].T]
            return column([op.repair(op.crossover(a, b, rng), rng) for a, b in pairs])[None]

    class Searching(Mutation):
        def _do(self, _: Any, children: np.ndarray, **__: Any) -> np.ndarray:
            return column([op.local_search(child, rng) for child in children[:, 0]])

    for model in models:  # compiles, before the clock starts
        op.local_search(op.initialise(model, rng), rng)
    algorithm = NSGA2(
        50,
        Greedy(),
        crossover=Crossing(2, 1, 0.3),
        mutation=Searching(),
        eliminate_duplicates=False,
    )
    problem = Routing(n_var=1, n_obj=2, n_ieq_constr=1)
    result = minimize(
        problem, algorithm, TimeBasedTermination(seconds), seed=seed, copy_algorithm=False
    )
    assert not any(solution.faults for solution in result.X[:, 0])
    return pd.DataFrame(moocore.filter_dominated(result.F), columns=list(costs))
