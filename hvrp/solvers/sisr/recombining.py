"""When and how the routes that sisr's runs have pooled are made into a shorter plan."""

from __future__ import annotations

import numpy as np

from hvrp.model.problem import Array
from hvrp.solvers.sisr.annealer import Annealer
from hvrp.solvers.sisr.partition import Column, harvest, recombine
from hvrp.solvers.sisr.population import Member
from hvrp.solvers.sisr.trading import traded

RECOMBINING_FROM = 400_000  # iterations
COLUMNS = 2500
PARTITIONS = 4
PARTITION_SHARE = 0.03  # of a time budget, each time
MOST_TRADINGS = 12
FEWEST_STEPS, MOST_STEPS = 200_000, 1_000_000  # each time; between these, one step per iteration


class Recombiner:
    """By trades if there are casualties, or else by set partitioning.

    `iterations` are those of the whole search. With too few, routes are only collected.
    """

    def __init__(self, annealer: Annealer, iterations: float) -> None:
        self.annealer, self.active = annealer, iterations >= RECOMBINING_FROM
        self.columns: dict[int, Column] = {}
        trading = self.active and annealer.data.pickups
        self.tradings = min(int(iterations / FEWEST_STEPS), MOST_TRADINGS) if trading else 0
        self.steps = min(int(iterations / max(self.tradings, 1)), MOST_STEPS)

    def turns(self, children: int) -> set[int]:
        """The children before which the pool has its turn."""
        if self.tradings:
            return {children * (k + 1) // self.tradings - 1 for k in range(self.tradings)}
        partitions = range(PARTITIONS if self.annealer.pooled_below else 0)
        return {int(children * (k + 0.5) / PARTITIONS) for k in partitions}

    def shorter_than(self, best: Member) -> Array | None:
        encoding, budget = self.annealer.encoding, self.annealer.budget
        for pool in self.annealer.pools:
            harvest(pool, self.columns, COLUMNS)
        if not self.active or any(best.missing):
            return None
        if self.tradings:
            return traded(encoding, self.columns.values(), best.genes, self.steps)
        seconds = PARTITION_SHARE * budget.seconds if budget.seconds else np.inf
        return recombine(encoding, self.columns, best.distance, seconds)
