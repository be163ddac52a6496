"""Children by selective route exchange, annealed only where they are new.

Few routes fit together. So it pays to try many combinations, and to give up early on most.
"""

from __future__ import annotations

import numpy as np

from hvrp.kernels.chromosome import decode
from hvrp.kernels.insertion import repair
from hvrp.kernels.layout import Span
from hvrp.model.problem import TOLERANCE, Array
from hvrp.sisr.annealer import Annealer, Stage, scaled
from hvrp.sisr.kernels.annealing import Annealing
from hvrp.sisr.kernels.route_exchange import Crossing, cross, list_changed
from hvrp.sisr.population import Member, Population, Rank, new_member

GIVEN = 0.5  # the greatest share of its routes that a parent gives
PER_STOP, PER_CHILD = 5, 10  # iterations: for each changed stop, and besides
TIGHT = 20  # times as many in a tight fleet, where it takes long to find room for all
AGAIN = 1.5  # times as many more, if the child beats both parents
RUIN, LONGEST = 1.05, 0.75  # these multiply `removed` and `longest_string` of `Parameters`
WARM, COLD = 1.5, 0.5  # and these `warm_temperature` and `end_temperature`
RESERVE = 0.5  # see `Recreation`
# At these shares of its run, a child must be this near the bar, in units of the scale.
LOOKS = ((0.3, 2.0), (1.0, 0.0))
GENERATION = 3000  # iterations of each thread, before its children join the population
PER_MEMBER = 30  # iterations, if that makes more: joining takes longer in a large population


class Offspring:
    """One thread's state, in which it makes children."""

    def __init__(self, annealer: Annealer, plan: Member, thread: int) -> None:
        encoding, settings = annealer.encoding, annealer.parameters
        self.annealer, self.rng, self.best = annealer, annealer.rngs[thread], encoding.new_best()
        self.random = np.random.default_rng([annealer.budget.seed, thread])
        self.state, donor = (annealer.repaired(plan.genes, thread) for _ in range(2))
        hot, cold = WARM * settings.warm_temperature, COLD * settings.end_temperature
        stage = Stage(0.0, 1.0, hot, cold, reserve=RESERVE)
        self.run = annealer.settings(self.state, plan.genes, stage, thread)
        self.parameters, routes = scaled(settings, RUIN, LONGEST), len(donor.route)
        scratch = np.zeros(routes, bool), np.zeros(routes), np.zeros(encoding.needs, np.int32)
        self.crossing = Crossing(donor, self.run.accepted, annealer.adjacent, *scratch)
        self.most = GIVEN * len(encoding.flights(plan.genes)[0])
        # Views, since reading a field by its name takes as long as an iteration.
        self._distance, self._record = self.state.tally["distance"], self.best.score["distance"]
        self.loop, self.children, self.done = annealer.loop(thread), list[Member](), 0

    def crossed(self, base: Member, donor: Member) -> Array:
        """Make `state` their child, and return the stops to anneal."""
        most = 1 + int(self.random.random() * self.most)
        call, arguments = self.annealer.call, (self.annealer.data, self.state, self.rng)
        call(cross, *arguments, self.crossing, base.genes, donor.genes, most)
        call(repair, *arguments)
        return self.crossing.changed[: call(list_changed, *arguments, self.crossing)]

    def _anneal(self, run: Annealing, steps: int, bar: float, left: int) -> Rank:
        """Give up if the child stays far above `bar`. Returns the record's rank."""
        annealer, steps, done = self.annealer, min(steps, left - self.done), 0
        for share, margin in LOOKS:
            span = Span(done, int(share * steps), 0.0, 1 / max(steps, 1))
            self.loop(annealer.data, self.state, self.best, self.rng, self.parameters, run, span)
            done = span.last
            if self._distance[0] > bar + margin * annealer.scale:
                break
        self.done += done
        return tuple(self.best.missing.tolist()), float(self._record[0])

    def _make_child(self, base: Member, donor: Member, bar: Rank, left: int) -> None:
        """Keep it if it beats `bar`, and is neither of its parents."""
        data, best, is_tight = self.annealer.data, self.best, any(bar[0])
        run = self.run._replace(tour=self.crossed(base, donor))
        best.missing[:], self._record[0] = bar
        steps = (PER_STOP * len(run.tour) + PER_CHILD) * (TIGHT if is_tight else 1)
        missing, distance = self._anneal(run, steps, np.inf if is_tight else bar[1], left)
        for old in (bar, base.rank, donor.rank):
            if missing == old[0] and abs(distance - old[1]) <= TOLERANCE:
                return
        if (missing, distance) < min(base.rank, donor.rank):
            self.annealer.call(decode, data, self.state, best.genes)
            missing, distance = self._anneal(run, int(AGAIN * steps), np.inf, left)
        self.children.append(new_member(missing, distance, best.genes.copy(), data.needs))

    def generate(self, population: Population, left: int) -> None:
        """Make the next `children`, in no more iterations than are `left`."""
        self.children, self.done, bar = [], 0, population.bar(self.annealer.scale)
        while self.done < min(max(GENERATION, PER_MEMBER * population.size), left):
            self._make_child(*population.parents(self.random), bar, left)
            if self.annealer.budget.is_over(1):
                break
