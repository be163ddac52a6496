"""sisr's loop with a Python function as its ruin. Recreation and acceptance stay compiled."""

from __future__ import annotations

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.encoding.solution import Operator, made_by
from hvrp.encoding.workbench import workbench_of
from hvrp.kernels.chromosome import encode
from hvrp.kernels.jit import specialised
from hvrp.kernels.layout import Best, Data, Span, State
from hvrp.kernels.rng import Rng
from hvrp.kernels.single_steps import evaluate
from hvrp.kernels.strings import Parameters
from hvrp.search.budget import Budget
from hvrp.sisr.kernels.annealing import Annealing, anneal_from


class OwnRuin:
    def __init__(self, encoding: Encoding, ruin: Operator, budget: Budget) -> None:
        self.encoding, self.ruin, self.workbench = encoding, ruin, workbench_of(encoding.problem)
        self.generators = [np.random.default_rng([budget.seed, k]) for k in range(budget.threads)]

    def anneal(
        self,
        thread: int,
        data: Data,
        state: State,
        best: Best,
        rng: Rng,
        parameters: Parameters,
        run: Annealing,
        span: Span,
    ) -> None:
        genes, fixed = self.encoding.new_genes(), (data, state, best, rng, parameters, run)
        spell = specialised(encode, data, state, genes)
        finish = specialised(anneal_from, *fixed, span, genes)
        for step in range(span.first, span.last):
            spell(data, state, genes)
            solution = made_by(self.workbench, evaluate, genes.tobytes())
            genes[:] = self.ruin(solution, self.generators[thread])._array
            finish(*fixed, Span(step, step + 1, span.origin, span.slope), genes)
