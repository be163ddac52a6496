"""sisr on small problems with casualties: thousands of children, annealed only where they are new.

Seats are so scarce that few routes fit together. So it pays to try many more combinations of
routes than `breeding` does, and to give up early on most.
"""

from __future__ import annotations

import sys
from functools import cached_property, partial

import numpy as np

from hvrp.kernels.chromosome import decode
from hvrp.kernels.insertion import repair
from hvrp.kernels.layout import Span
from hvrp.model.problem import TOLERANCE, Array
from hvrp.sisr.annealer import Annealer, Stage, scaled
from hvrp.sisr.ejection import Ejector
from hvrp.sisr.exile import Exile
from hvrp.sisr.hard_first import with_hard_first
from hvrp.sisr.kernels.annealing import Annealing, anneal
from hvrp.sisr.kernels.pool import is_full
from hvrp.sisr.kernels.route_exchange import Crossing, cross, list_changed
from hvrp.sisr.memetic import Breeder, breed
from hvrp.sisr.niches import Niches
from hvrp.sisr.population import Member, new_member, offer
from hvrp.sisr.reassembly import Reassembler
from hvrp.sisr.recombining import empty_pools
from hvrp.sisr.set_partitioning import Column

MEMBERS = 2.5  # for each founder that `breeding` would have
FOUNDING, APART = 0.15, 0.55  # as in `breeding`
GIVEN = 0.5  # the greatest share of its routes that a parent gives
PER_STOP, PER_CHILD = 5, 10  # iterations: for each changed stop, and besides
AGAIN = 1.5  # times as many more, if the child beats both parents
RUIN, LONGEST = 1.05, 0.75  # these multiply `removed` and `longest_string` of `Parameters`
WARM, COLD = 1.5, 0.5  # ... and these `warm_temperature` and `end_temperature`
FOUNDERS_HEAT = 0.5  # ... and this `start_temperature`
RESERVE = 0.5  # see `Recreation`
# At these shares of its run, a child must be this near the bar, in units of the scale.
LOOKS = ((0.3, 2.0), (1.0, 0.0))
BROOD = 3000  # iterations of each thread, before its children join the population
PER_MEMBER = 30  # ... if that is more, since joining takes longer in a large population
REASSEMBLING_FROM = 0.75  # the share of the broods from which each ends with a reassembly
REASSEMBLED = 3  # of the best members
EJECTING_FROM, EJECTING_EVERY = 0.5, 4  # likewise for ejection chains, but after only some broods


class Nursery:
    """One thread's state, in which it makes children."""

    def __init__(self, annealer: Annealer, plan: Member, thread: int) -> None:
        encoding, settings = annealer.encoding, annealer.parameters
        self.annealer, self.rng, self.best = annealer, annealer.rngs[thread], encoding.new_best()
        self.random = np.random.default_rng([annealer.budget.seed, thread])
        self.state, donor = (annealer.mended(plan.genes, thread) for _ in range(2))
        hot, cold = WARM * settings.warm_temperature, COLD * settings.end_temperature
        stage = Stage(0.0, 1.0, hot, cold, reserve=RESERVE)
        self.run = annealer.settings(self.state, plan.genes, stage, thread)
        self.parameters, routes = scaled(settings, RUIN, LONGEST), len(donor.route)
        scratch = np.zeros(routes, bool), np.zeros(routes), np.zeros(encoding.needs, np.int32)
        self.crossing = Crossing(donor, self.run.twin, annealer.adjacent, *scratch)
        self.most = GIVEN * len(encoding.flights(plan.genes)[0])
        # Views, since reading a field by its name takes as long as an iteration.
        self._distance, self._record = self.state.tally["distance"], self.best.score["distance"]
        self.thread, self.children, self.done, self.broods = thread, list[Member](), 0, 0

    @cached_property
    def reassembler(self) -> Reassembler:
        return Reassembler(self.annealer, self.thread, self.random)

    @cached_property
    def ejector(self) -> Ejector:
        return Ejector(self.annealer, self.thread)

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
            distance = float(self._record[0])
        self.children.append(new_member(base.missing, distance, best.genes.copy(), data.needs))

    def brood(self, population: Niches, left: int, through: float, recombining: bool) -> None:
        """Make the next `children`, in no more iterations than are `left`."""
        self.children, self.done, bar = [], 0, population.bar
        while self.done < min(max(BROOD, PER_MEMBER * population.size), left):
            self._raise(*population.pair(self.random), bar, left)
        self.broods += 1
        if recombining and through >= EJECTING_FROM and self.broods % EJECTING_EVERY == 0:
            self.children += self.ejector.shortened(population.parents)
        if recombining and through >= REASSEMBLING_FROM:
            self.children += self.reassembler.shortened(population.members[:REASSEMBLED])


def _in_broods(
    annealer: Annealer,
    population: Niches,
    shares: tuple[float, float],
    recombining: bool,
    pooled: dict[int, Column] | None,
) -> None:
    """Children join in thread order, after each brood, so that a seed stays reproducible."""
    budget, end = annealer.budget, shares[1]
    nurseries = [Nursery(annealer, population.members[0], k) for k in range(budget.threads)]
    last = round(end * budget.iterations) if budget.iterations else sys.maxsize
    apart, through, exile = APART * population.mean_gap(), 0.0, Exile(population)
    while budget.done < last and not budget.is_over(end):
        arguments = population, last - budget.done, through, recombining
        budget.in_parallel([partial(n.brood, *arguments) for n in nurseries])
        through = float(np.interp(budget.count(nurseries[0].done), shares, (0, 1)))
        for child in (child for nursery in nurseries for child in nursery.children):
            if not exile.bars(child):
                population.add(child, apart * (1 - through))
        exile.review(through, apart * (1 - through))
        population.thin(through)
        offer(annealer, population.members[0])
        if any(map(is_full, annealer.pools)):
            empty_pools(annealer, pooled)
    exile.recall()  # if the search was cut short


def raise_broods(
    annealer: Annealer,
    initial: Array | None,
    founders: int,
    end: float,
    recombining: bool,
    pooled: dict[int, Column] | None = None,
) -> Array:
    """Spend the budget up to the share `end`, and return the best chromosome."""
    members, begin = int(MEMBERS * founders), FOUNDING * end
    breeder, trial = Breeder(annealer, members + annealer.budget.threads - 1), begin / members
    breeder.found(None, 1, 0.0, trial)
    if any(breeder.population.members[-1].missing):  # a tight fleet, which needs longer runs
        return breed(annealer, initial, founders, end, False, pooled, trial)
    annealer.orders = [with_hard_first(o, annealer.data, breeder.random) for o in annealer.orders]
    breeder.found(initial, members - 1, trial, begin, FOUNDERS_HEAT)
    population = Niches(breeder.population, annealer)
    _in_broods(annealer, population, (begin, end), recombining, pooled)
    if pooled is not None:
        empty_pools(annealer, pooled)
    return population.members[0].genes
