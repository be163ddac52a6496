"""Setting a best plan aside for a while, once it has stopped getting shorter.

Its relatives hold the first places, and so get most children, which only lead back to it. Without
them, the other members get the children that they need to reach their own floor.
"""

from __future__ import annotations

import numpy as np

from hvrp.sisr.population import Member, Members

# All three are shares of the search.
FROM, UNTIL = 0.4, 0.8
PATIENCE = 0.1  # for which a best plan must have stood
RELATED = 0.66  # of the founders' mean gap
FEWEST_LEFT = 5  # members; if fewer are unrelated to the best, it stays


class Exile:
    """The `plans` that are set aside. Their relatives are lost."""

    def __init__(self, population: Members) -> None:
        self.population, self.reach = population, RELATED * population.mean_gap()
        self.plans, self.record, self.since = list[Member](), population.members[0], 0.0

    def bars(self, child: Member) -> bool:
        """Whether it is related to one of the `plans`, and no shorter."""
        return any(
            child.rank >= plan.rank
            and np.count_nonzero(child.successor != plan.successor) <= self.reach
            for plan in self.plans
        )

    def review(self, through: float, apart: float) -> None:
        """Call it with the share of the search that is over, whenever children have joined."""
        population, best = self.population, self.population.members[0]
        if best.rank < self.record.rank:
            self.record, self.since = best, through
        if through > UNTIL:
            self.recall(apart)
        elif best is self.record and through >= max(FROM, self.since + PATIENCE):
            unrelated = np.flatnonzero(population.gaps(best) > self.reach)
            if len(unrelated) >= FEWEST_LEFT:
                self.plans.append(best)
                population.keep(unrelated)

    def recall(self, apart: float = 0.0) -> None:
        while self.plans:
            self.population.add(self.plans.pop(), apart)
