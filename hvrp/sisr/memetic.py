"""sisr on small problems: many short annealing runs, whose results exchange routes."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np

from hvrp.kernels.layout import Best
from hvrp.model.problem import Array
from hvrp.sisr.annealer import Annealer, Stage
from hvrp.sisr.population import Member, Population, member_of
from hvrp.sisr.recombining import Recombiner
from hvrp.sisr.set_partitioning import Column

FOUNDING = 0.2  # the share of the budget for runs from scratch
CHILDREN = 8  # per founder
APART = 0.6  # of the founders' mean gap: what children must keep at first. It falls to nothing.
GIVEN = 0.6  # the greatest share of its routes that a parent gives


class Breeder:
    def __init__(self, annealer: Annealer, size: int) -> None:
        self.annealer, self.encoding, self.budget = annealer, annealer.encoding, annealer.budget
        self.population, self.random = Population(size), np.random.default_rng(self.budget.seed)

    @property
    def best(self) -> Member:
        return self.population.members[0]

    def generation(self, starts: list[Array], stage: Stage, apart: float = 0.0) -> None:
        """One run per thread. Results join in thread order, so that a seed stays reproducible."""
        results: dict[int, Best] = {}

        def run(thread: int) -> None:
            report = partial(self.budget.offer_best, self.encoding.plan, thread=thread)
            results[thread] = self.annealer.run(
                self.annealer.mended(starts[thread], thread), stage, thread, report
            )

        self.budget.in_parallel([partial(run, thread) for thread in range(len(starts))])
        for thread in sorted(results):
            self.population.admit(member_of(results[thread], self.encoding.needs), apart)

    def child(self) -> Array:
        """One parent's routes around a random need, and what is left of another parent."""
        encoding = self.encoding
        base, donor = (encoding.flights(m.genes)[0] for m in self.population.pair(self.random))
        around = self.annealer.routes_around(donor, self.random)
        taken = around[: 1 + self.random.integers(max(1, int(GIVEN * len(donor))))]
        given = {route: needs for route, needs in donor.items() if route in taken}
        moved = {need for needs in given.values() for need in needs}
        partner = encoding.data.need["partner"].tolist()
        with_riders = moved | {partner[need] for need in moved if partner[need] > need}
        kept = {}
        for route, needs in base.items():
            gone = with_riders if encoding.kind_of(route) == "transport" else moved
            rest = [need for need in needs if need not in gone]
            if 2 * len(rest) > len(needs):
                kept[route] = rest
        flights = encoding.renumbered([*given.items(), *kept.items()])
        placed = {need for needs in flights.values() for need in needs}
        return encoding.genes(
            flights, (need for need in range(encoding.needs) if need not in placed)
        )

    def found(
        self, initial: Array | None, founders: int, begin: float, end: float, heat: float = 1.0
    ) -> None:
        """`heat` multiplies the temperature at which a run from scratch starts."""
        settings, blank = self.annealer.parameters, self.encoding.new_best().genes
        for turn, (since, until) in enumerate(pairwise(np.linspace(begin, end, founders + 1))):
            start, hot = blank, heat * settings.start_temperature
            if turn == 0 and initial is not None:
                start, hot = initial, settings.warm_temperature
            if turn == 0 or not self.budget.is_over(until):
                stage = Stage(since, until, hot, settings.end_temperature)
                self.generation([start] * self.budget.threads, stage)

    def evolve(self, recombiner: Recombiner, children: int, begin: float, end: float) -> None:
        settings, apart = self.annealer.parameters, APART * self.population.mean_gap()
        recombining = recombiner.turns(children)
        for turn, share in enumerate(pairwise(np.linspace(begin, end, children + 1))):
            due = turn in recombining and not self.budget.is_over(end)
            better = recombiner.shorter_than(self.best) if due else None
            if better is None and self.budget.is_over(share[1]):
                continue
            starts = [self.child() for _ in range(self.budget.threads)]
            starts[0] = starts[0] if better is None else better
            stage = Stage(share[0], share[1], settings.warm_temperature, settings.end_temperature)
            self.generation(starts, stage, apart * (1 - turn / children))


def breed(
    annealer: Annealer,
    initial: Array | None,
    founders: int,
    end: float,
    partitioning: bool,
    pooled: dict[int, Column] | None = None,
    begin: float = 0.0,
) -> Array:
    """Spend the budget from the share `begin` to `end`, and return the best chromosome."""
    breeder = Breeder(annealer, founders + annealer.budget.threads - 1)
    recombiner = Recombiner(annealer, partitioning)
    breeder.found(initial, founders, begin, FOUNDING * end)
    breeder.evolve(recombiner, CHILDREN * founders, FOUNDING * end, end)
    if pooled is not None:
        pooled |= recombiner.columns
    return breeder.best.genes
