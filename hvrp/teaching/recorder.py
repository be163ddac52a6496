"""Running the solvers' own kernels with their log switched on."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hvrp.kernels import iga_operators, trace
from hvrp.encoding.encoding import Encoding
from hvrp.kernels.chromosome import decode, encode
from hvrp.kernels.layout import Log, State
from hvrp.kernels.rng import new_rng
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan
from hvrp.model.problem import Array


class Event(NamedTuple):
    """The fields are explained in `hvrp.kernels.trace`. `genes` is the plan just afterwards."""

    kind: int
    need: int
    other: int
    rule: int
    value: float
    time: float
    genes: Array


class Recorder:
    """One instance, one state and one generator, for operators to work on."""

    def __init__(self, instance: Instance, seed: int, traced: bool = True) -> None:
        self.encoding, self.seed = Encoding(instance), seed
        self.data, self.rng = self.encoding.data, new_rng(seed)
        # Enough for every need to try every position, for each of a crossover's two children.
        room = 4 * (self.encoding.needs + 4) ** 2
        log = (
            Log(np.zeros(room, trace.EVENT), self.encoding.new_genes(room), np.zeros(1, int))
            if traced
            else None
        )
        self.state: State = self.encoding.new_state(log)

    def genes(self, state: State | None = None) -> Array:
        genes = self.encoding.new_genes()
        encode(self.data, state or self.state, genes)
        return genes

    def individual(self, plan: Plan | None = None) -> Array:
        """The plan's chromosome; without a plan, that of a new random individual."""
        if plan is not None:
            return self.encoding.genes_of(plan)
        iga_operators.initialise(self.data, self.state, self.rng, 2)
        return self.genes()

    def load(self, genes: Array) -> Array:
        decode(self.data, self.state, genes)
        return self.genes()

    def record(self, operator: Callable[..., Any], *arguments: Any) -> list[Event]:
        """Call a kernel of (data, state, *arguments), and return what it logged."""
        log = self.state.log
        if log is not None:
            log.used[0] = 0
        operator(self.data, self.state, *arguments)
        if log is None:
            return []
        assert log.used[0] <= len(log.event)
        return [
            Event._make((*row, log.genes[k].copy()))
            for k, row in enumerate(log.event[: log.used[0]].tolist())
        ]
