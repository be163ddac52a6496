"""sisr on large instances whose windows decide how many fly: edge assembly among quick plans.

There, a long cooling soon fixes which route is where at which hour, and gains little afterwards.
Each quick plan has some of that right, and a route with room to spare can take over a part.
"""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.chromosome import decode
from hvrp.kernels.layout import NONE
from hvrp.model.problem import Array
from hvrp.sisr.annealer import Annealer, Stage
from hvrp.sisr.fullness import fewest_flights
from hvrp.sisr.kernels.edge_assembly import Donors, assemble, new_links
from hvrp.sisr.population import Member, Population, member_in, member_of, offer
from hvrp.sisr.regimes import HURRIED, LONG

BORROWING_FROM = 0.5  # iterations a pair of needs; with fewer, listing neighbours costs too much
FEWEST_TIMED = 0.6  # the share of needs with a window of under half the day
FULLEST_LOAD, FULLEST_DAY = 0.85, 0.5  # of a quick plan's helicopters, on average
MOST_STOPS = 46  # on a route, as quick plans with longer routes are too poor as donors
JUDGED = 2  # of the first plans must have room, as one that was held up has too many routes
MEMBERS, MOST_MEMBERS = 1.1, 400  # the first times the root of the iterations a need
INITIAL, END = 0.4, 0.95  # the shares of the budget at which the first runs end, and the rounds
PACKING = 200.0  # of the last quick plan; it rises from 0, so that donors differ in how many fly
LAST_TAKERS = 0.05  # the share of the plans that still take links at the end; all go on giving
TRIES_PER_ITERATION = 4  # that take about as long
# These multiply the temperatures of `Parameters`.
INITIAL_START, INITIAL_END = 4 / 3, 2.0
WARM = 1.5  # at first; it falls to nothing
LAST_ENDS = 1.5, 0.3  # the last run, on the best plan, cools from one to the other


def may_suit(encoding: Encoding, iterations: float) -> bool:
    """Without windows, plans fly the same legs in opposite directions, and can give little."""
    needs, day = encoding.data.need[: encoding.needs], np.ptp(encoding.problem.windows[0])
    return bool(
        iterations >= BORROWING_FROM * encoding.needs**2
        and np.mean(needs["closes"] - needs["opens"] < day / 2) >= FEWEST_TIMED
    )


def has_room(encoding: Encoding, plan: Member) -> bool:
    """Whether all is served, by more routes than loads, the day's length and `MOST_STOPS` ask."""
    if any(plan.missing):
        return False
    flights, needs = len(encoding.flights(plan.genes)[0]), encoding.data.need[: encoding.needs]
    busy, day = plan.distance + needs["service"].sum(), np.ptp(encoding.problem.windows[0])
    return bool(
        flights >= max(fewest_flights(encoding) / FULLEST_LOAD, len(needs) / MOST_STOPS)
        and busy <= FULLEST_DAY * day * flights
    )


def links_of(members: list[Member]) -> tuple[Array, Array]:
    """The successors and the predecessors of `Donors`."""
    successor = np.stack([member.successor for member in members], axis=1).astype(np.int32)
    predecessor = np.full_like(successor, NONE)
    need, plan = np.nonzero(successor != NONE)
    predecessor[successor[need, plan], plan] = need
    return successor, predecessor


class Assembler:
    """One thread's state, in which it gives plans their turns."""

    def __init__(
        self, annealer: Annealer, plan: Member, links: tuple[Array, Array], thread: int
    ) -> None:
        self.annealer, self.rng = annealer, annealer.rngs[thread]
        self.state = annealer.repaired(plan.genes, thread)
        run = annealer.settings(self.state, plan.genes, Stage(0.0, 1.0, 1.0, 1.0), thread)
        self.donors = Donors(*links, run.accepted, new_links(), run.long_leg * plan.distance)

    def turn(self, plan: Member, temperature: float) -> Member:
        annealer, data, state = self.annealer, self.annealer.data, self.state
        annealer.call(decode, data, state, plan.genes)
        if not annealer.call(assemble, data, state, self.rng, self.donors, temperature):
            return plan
        return member_in(annealer, state)


def in_rounds(annealer: Annealer, members: list[Member], begin: float, end: float) -> Member:
    """Rounds of turns for the best plans, of which ever fewer take part. Returns the best seen.

    A round takes links from the plans as they were before it, so that threads keep a seed's result.
    """
    budget, links, best = annealer.budget, links_of(members), members[0]
    assemblers = [Assembler(annealer, best, links, thread) for thread in range(budget.threads)]

    def turns(thread: int, plans: list[int], temperature: float) -> None:
        for plan in plans[thread :: budget.threads]:
            if not budget.is_over(end):
                members[plan] = assemblers[thread].turn(members[plan], temperature)

    hot = annealer.scale * WARM * annealer.parameters.warm_temperature
    share, per_turn = budget.count(0), annealer.data.needs / TRIES_PER_ITERATION
    while share < end and not budget.stop.is_set():
        through = max(share - begin, 0) / (end - begin)
        count = math.ceil(len(members) * LAST_TAKERS**through / budget.threads) * budget.threads
        plans = sorted(range(len(members)), key=lambda plan: members[plan].rank)[:count]
        work = partial(turns, plans=plans, temperature=hot * (1 - through))
        budget.in_parallel([partial(work, thread) for thread in range(budget.threads)])
        for table, changed in zip(links, links_of([members[k] for k in plans]), strict=True):
            table[:, plans] = changed
        best = min(best, *members, key=lambda member: member.rank)
        offer(annealer, best)
        share = budget.count(math.ceil(count / budget.threads * per_turn))
    return best


def search(annealer: Annealer, iterations: float) -> float:
    """Spend the whole budget, or stop when the first plans have no room. Returns the share."""
    encoding, budget, settings = annealer.encoding, annealer.budget, annealer.parameters
    runs = math.ceil(
        min(MEMBERS * math.sqrt(iterations / encoding.needs), MOST_MEMBERS / budget.threads)
    )
    population, blank = Population(runs * budget.threads), encoding.new_best().genes
    annealer.parameters = HURRIED.adjusted(settings)
    hot, cold = INITIAL_START * settings.start_temperature, INITIAL_END * settings.end_temperature
    spent = budget.count(0)  # on setting up; the first plan must still have its time
    marks = spent + (1 - spent) * np.linspace(0, INITIAL, runs + 1)
    for turn, (begin, end) in enumerate(pairwise(marks)):
        stage = Stage(begin, end, hot, cold, PACKING * (turn / runs) ** 2)
        if not turn or not budget.is_over(end):
            for best in annealer.runs(blank, stage):
                population.admit(member_of(best, encoding.needs))
        if turn < JUDGED and not has_room(encoding, population.best):
            return float(end)
    annealer.parameters = LONG.adjusted(settings)
    whole = [member for member in population.members if not any(member.missing)]
    shortest = in_rounds(annealer, whole, marks[-1], END)
    if not budget.stop.is_set():
        hot, cold = (factor * settings.end_temperature for factor in LAST_ENDS)
        stage = Stage(END, 1.0, hot, cold, elsewhere=LONG.elsewhere, reserve=LONG.reserve)
        annealer.runs(shortest.genes, stage)
    return 1.0
