"""sisr on small problems: many short annealing runs, whose results exchange routes."""

from __future__ import annotations

from functools import partial

import numpy as np

from hvrp.kernels.layout import RESCUE, TRANSPORT, Best
from hvrp.model.problem import Array
from hvrp.solvers.sisr.annealer import Annealer, Stage
from hvrp.solvers.sisr.partition import Column, harvest, recombine

FOUNDING = 0.3  # the share of the budget for runs from scratch
CHILDREN = 3  # per founder
COLUMNS = 4000
PARTITION_SHARE = 0.04  # of a time budget, each time


def rank_of(best: Best) -> tuple[tuple[int, ...], float]:
    return tuple(best.missing.tolist()), round(float(best.score["distance"][0]), 6)


class Breeder:
    def __init__(self, annealer: Annealer, size: int) -> None:
        self.annealer, self.encoding, self.budget = annealer, annealer.encoding, annealer.budget
        self.size, self.members = size, list[Best]()
        self.columns: dict[int, Column] = {}
        self.random = np.random.default_rng(self.budget.seed)

    def generation(self, starts: list[Array], stage: Stage) -> None:
        """One run per thread. Results join in thread order, so that a seed stays reproducible."""
        results: dict[int, Best] = {}

        def run(thread: int) -> None:
            report = partial(self.budget.offer_best, self.encoding.plan, thread=thread)
            results[thread] = self.annealer.run(
                self.annealer.mended(starts[thread], thread), stage, thread, report
            )

        self.budget.in_parallel([partial(run, thread) for thread in range(len(starts))])
        ranked = {
            rank_of(best): best for best in [*(results[k] for k in sorted(results)), *self.members]
        }
        self.members = [ranked[rank] for rank in sorted(ranked)[: self.size]]

    def child(self) -> Array:
        """One parent's routes around a random need, and what is left of another parent."""
        encoding = self.encoding
        parents = self.random.choice(len(self.members), 2, replace=len(self.members) < 2)
        (base, _), (donor, _) = (encoding.flights(self.members[k].genes) for k in parents)
        route_of = {need: route for route, needs in donor.items() for need in needs}
        seed = int(self.random.integers(encoding.needs))
        around = dict.fromkeys(
            route_of[n] for n in [seed, *self.annealer.adjacent[seed].tolist()] if n in route_of
        )
        taken = list(around)[: 1 + self.random.integers(max(1, len(donor) // 2))]
        given = {route: needs for route, needs in donor.items() if route in taken}
        moved = {need for needs in given.values() for need in needs}
        riders = {
            partner
            for need in moved
            if (partner := int(encoding.data.need["partner"][need])) > need
        }
        kept = {}
        for route, needs in base.items():
            gone = moved | riders if encoding.kind_of(route) == "transport" else moved
            rest = [need for need in needs if need not in gone]
            if 2 * len(rest) > len(needs):
                kept[route] = rest
        flights = encoding.renumbered([*given.items(), *kept.items()])
        placed = {need for needs in flights.values() for need in needs}
        return encoding.genes(
            flights, (need for need in range(encoding.needs) if need not in placed)
        )

    def recombined(self) -> Array | None:
        for pool in self.annealer.pools:
            harvest(pool, self.columns, COLUMNS)
        missing, distance = rank_of(self.members[0])
        seconds = PARTITION_SHARE * self.budget.seconds if self.budget.seconds else np.inf
        fleet = {kind: self.encoding.routes_of_kind(kind) for kind in (TRANSPORT, RESCUE)}
        return (
            None
            if any(missing)
            else recombine(self.encoding, fleet, self.columns, distance, seconds)
        )


def breed(
    annealer: Annealer,
    initial: Array | None,
    founders: int,
    end: float,
    pooled: dict[int, Column] | None = None,
) -> Best:
    """Spend the budget up to the share `end`."""
    budget, settings, threads = annealer.budget, annealer.parameters, annealer.budget.threads
    breeder, blank = Breeder(annealer, founders + threads - 1), annealer.encoding.new_best().genes
    children = CHILDREN * founders
    marks = (
        np.append(
            np.linspace(0, FOUNDING, founders, endpoint=False),
            np.linspace(FOUNDING, 1, children + 1),
        )
        * end
    )
    partition_at = (
        {founders + children * k // 6 for k in (1, 3, 5)} if annealer.pooled_below else set()
    )
    for turn in range(founders + children):
        warm = turn >= founders or (turn == 0 and initial is not None)
        starts = [
            breeder.child()
            if turn >= founders
            else blank
            if not warm or initial is None
            else initial
            for _ in range(threads)
        ]
        if turn in partition_at and (better := breeder.recombined()) is not None:
            starts[0] = better
        elif turn and budget.is_past(marks[turn + 1]):
            continue
        hot = settings.warm_temperature if warm else settings.start_temperature
        breeder.generation(
            starts, Stage(marks[turn], marks[turn + 1], hot, settings.end_temperature)
        )
        if budget.stop.is_set() or budget.is_past(end):
            break
    if pooled is not None:
        pooled |= breeder.columns
    return breeder.members[0]
