"""sisr on small problems with casualties: thousands of children, annealed only where they are new.

Seats are so scarce that few routes fit together. So it pays to try many more combinations of
routes than `breeding` does, and to give up early on most.
"""

from __future__ import annotations

import sys
from functools import partial

import numpy as np

from hvrp.kernels.annealing import Annealing, anneal
from hvrp.kernels.chromosome import decode
from hvrp.kernels.crossing import Crossing, cross, list_changed
from hvrp.kernels.insertion import repair
from hvrp.kernels.layout import Span
from hvrp.model.problem import TOLERANCE, Array
from hvrp.solvers.sisr.annealer import Annealer, Stage, scaled
from hvrp.solvers.sisr.breeding import FOUNDING, Breeder, breed
from hvrp.solvers.sisr.partition import Column
from hvrp.solvers.sisr.population import Member, Population, member_of, offer
from hvrp.solvers.sisr.recombining import Recombiner

MEMBERS = 2.5  # for each founder that `breeding` would have
APART, NEARING = 0.5, 0.7  # as in `breeding`; it falls with this power of the budget's share
GIVEN = 0.5  # the greatest share of its routes that a parent gives
PER_STOP, PER_CHILD = 6, 10  # iterations: for each changed stop, and besides
AGAIN = 1.5  # times as many more, if the child beats both parents
RUIN, COLD = 1.4, 0.5  # these multiply `removed` and `end_temperature` of `Parameters`
# At these shares of its run, a child must be this near the bar, in units of the scale.
LOOKS = ((0.15, 6.0), (0.4, 3.0), (1.0, 0.0))
BROOD = 3000  # iterations of each thread, before its children join the population
COLLECTED_EVERY = 25  # broods; or the pool would fill up


class Nursery:
    """One thread's state, in which it makes children."""

    def __init__(self, annealer: Annealer, plan: Member, thread: int) -> None:
        encoding, settings = annealer.encoding, annealer.parameters
        self.annealer, self.rng, self.best = annealer, annealer.rngs[thread], encoding.new_best()
        self.random = np.random.default_rng([annealer.budget.seed, thread])
        self.state, donor = (annealer.mended(plan.genes, thread) for _ in range(2))
        stage = Stage(0.0, 1.0, settings.warm_temperature, COLD * settings.end_temperature)
        self.run = annealer.settings(self.state, plan.genes, stage, thread)
        self.parameters, routes = scaled(settings, RUIN, 1.0), len(donor.route)
        scratch = np.zeros(routes, bool), np.zeros(routes), np.zeros(encoding.needs, np.int32)
        self.crossing = Crossing(donor, self.run.twin, annealer.adjacent, *scratch)
        self.most = GIVEN * len(encoding.flights(plan.genes)[0])
        # Views, since reading a field by its name takes as long as an iteration.
        self._distance, self._record = self.state.tally["distance"], self.best.score["distance"]
        self.children, self.done = list[Member](), 0

    def crossed(self, base: Member, donor: Member) -> Array:
        """Make `state` their child, and return the stops to anneal."""
        most = 1 + int(self.random.random() * self.most)
        call, arguments = self.annealer.call, (self.annealer.data, self.state, self.rng)
        call(cross, *arguments, self.crossing, base.genes, donor.genes, most)
        call(repair, *arguments)
        return self.crossing.changed[: call(list_changed, *arguments, self.crossing)]

    def _anneal(self, run: Annealing, steps: int, bar: float, left: int) -> None:
        annealer, steps, done = self.annealer, min(steps, left - self.done), 0
        arguments = annealer.data, self.state, self.best, self.rng, self.parameters, run
        for share, margin in LOOKS:
            span = Span(done, int(share * steps), 0.0, 1 / max(steps, 1))
            annealer.call(anneal, *arguments, span)
            done = span.last
            if self._distance[0] > bar + margin * annealer.scale:
                break
        self.done += done

    def _raise(self, base: Member, donor: Member, bar: float, left: int) -> None:
        """Keep the child if it serves all, is shorter than `bar`, and is neither of its parents."""
        call, data, best = self.annealer.call, self.annealer.data, self.best
        run = self.run._replace(tour=self.crossed(base, donor))
        best.missing[:], self._record[0] = 0, bar
        steps = PER_STOP * len(run.tour) + PER_CHILD
        self._anneal(run, steps, bar, left)
        distance = float(self._record[0])
        if any(abs(distance - old) <= TOLERANCE for old in (bar, base.distance, donor.distance)):
            return
        if distance < min(base.distance, donor.distance):
            call(decode, data, self.state, best.genes)
            self._anneal(run, int(AGAIN * steps), np.inf, left)
        self.children.append(member_of(best._replace(genes=best.genes.copy()), data.needs))

    def brood(self, population: Population, left: int) -> None:
        """Make the next `children`, in no more iterations than are `left`."""
        self.children, self.done, bar = [], 0, population.members[-1].distance
        if len(population.members) < population.size:
            bar += self.annealer.scale
        while self.done < min(BROOD, left):
            self._raise(*population.pair(self.random), bar, left)


def _in_broods(breeder: Breeder, recombiner: Recombiner, begin: float, end: float) -> None:
    """Children join in thread order, after each brood, so that a seed stays reproducible."""
    annealer, budget, population = breeder.annealer, breeder.budget, breeder.population
    nurseries = [Nursery(annealer, breeder.best, thread) for thread in range(budget.threads)]
    last = round(end * budget.iterations) if budget.iterations else sys.maxsize
    apart, broods = APART * population.mean_gap(), 0
    while budget.done < last and not budget.is_over(end):
        budget.in_parallel([partial(n.brood, population, last - budget.done) for n in nurseries])
        through = float(np.interp(budget.count(nurseries[0].done), (begin, end), (0, 1)))
        for child in (child for nursery in nurseries for child in nursery.children):
            population.admit(child, apart * (1 - through**NEARING))
        offer(annealer, breeder.best)
        broods += 1
        if broods % COLLECTED_EVERY == 0:
            recombiner.collect()
    recombiner.collect()


def raise_broods(
    annealer: Annealer,
    initial: Array | None,
    founders: int,
    end: float,
    pooled: dict[int, Column] | None = None,
) -> Array:
    """Spend the budget up to the share `end`, and return the best chromosome."""
    members, begin = int(MEMBERS * founders), FOUNDING * end
    breeder = Breeder(annealer, members + annealer.budget.threads - 1)
    recombiner, trial = Recombiner(annealer, 0), begin / members
    breeder.found(None, 1, 0.0, trial)
    if any(breeder.population.members[-1].missing):  # a tight fleet, which needs longer runs
        return breed(annealer, initial, founders, end, 0, pooled, trial)
    breeder.found(initial, members - 1, trial, begin)
    breeder.population.drop_incomplete()
    _in_broods(breeder, recombiner, begin, end)
    if pooled is not None:
        pooled |= recombiner.columns
    return breeder.best.genes
