"""When the routes that sisr's runs have pooled are made into a shorter plan."""

from __future__ import annotations

import numpy as np

from hvrp.model.problem import Array
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.kernels.pool import empty
from hvrp.sisr.population import Member
from hvrp.sisr.set_partitioning import Column, harvest, recombine

COLUMNS = 2500
PARTITIONS = 4
PARTITION_SHARE = 0.03  # of a time budget, each time


def empty_pools(annealer: Annealer, columns: dict[int, Column] | None) -> None:
    """`columns` receives the routes of the best plans."""
    for pool in annealer.pools:
        if columns is None:
            empty(pool)
        else:
            harvest(pool, columns, COLUMNS)


class Recombiner:
    """Unless it is `partitioning`, routes are only collected."""

    def __init__(self, annealer: Annealer, partitioning: bool) -> None:
        self.annealer, self.partitioning = annealer, partitioning
        self.columns: dict[int, Column] = {}

    def turns(self, children: int) -> set[int]:
        """The children before which the pool has its turn."""
        partitions = range(PARTITIONS if self.annealer.pooled_below else 0)
        return {int(children * (k + 0.5) / PARTITIONS) for k in partitions}

    def shorter_than(self, best: Member) -> Array | None:
        encoding, budget = self.annealer.encoding, self.annealer.budget
        empty_pools(self.annealer, self.columns)
        if not self.partitioning or any(best.missing):
            return None
        seconds = PARTITION_SHARE * budget.seconds if budget.seconds else np.inf
        return recombine(encoding, self.columns, best.distance, seconds)
