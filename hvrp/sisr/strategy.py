"""Slack induction by string removals, under simulated annealing. An iteration ruins and recreates.

This file decides how the budget is spent; `hvrp.sisr.kernels.annealing` is the search itself.
"""

from __future__ import annotations

import math

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.strings import Parameters
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan
from hvrp.model.problem import Array
from hvrp.search.budget import Budget
from hvrp.sisr.annealer import Annealer, Stage
from hvrp.sisr.edge_assembly import may_suit, search_by_borrowing
from hvrp.sisr.memetic import Breeder, breed
from hvrp.sisr.offspring import raise_broods
from hvrp.sisr.regions import cool_in_regions
from hvrp.sisr.set_partitioning import Column
from hvrp.solvers.replacements import Operator

NOMINAL_RATE = 250_000  # iterations a second; only ever used to choose the number of runs
PYTHON_RATE = 15_000  # ... with a ruin written in Python
FEWEST_FOUNDERS, MOST_FOUNDERS = 6, 120
FOUNDER_SITES, FEWEST_SITES = 35, 50  # founders = sqrt(iterations a need) * FOUNDER_SITES / sites
MOST_EPOCHS = 1000
RECOMBINING_FROM = 400_000  # iterations
POOL_ENTRIES, BROODS_POOL_ENTRIES = 2**16, 2**18
FREEZE = 10  # the last run ends this much colder
POLISH, BROODS_POLISH = 0.95, 0.99  # the budget's share at which a last run on the best plan begins
LARGE = 400  # needs, from which one long cooling is done in regions
EPOCH = 120  # iterations per need between two cuts into regions
STRETCH = 3  # a long cooling starts this much hotter, and ends this much colder


def may_borrow(instance: Instance) -> bool:
    """Whether a search may need the kernel for borrowing links, which is compiled apart."""
    return instance.sites >= LARGE and not instance.casualties.any()


def search(
    encoding: Encoding,
    budget: Budget,
    parameters: Parameters,
    initial: Plan | None = None,
    steps: dict[str, Operator] | None = None,
    pooled: dict[int, Column] | None = None,
) -> None:
    """`pooled` receives the routes of good plans on the way, if the budget allows for a pool."""
    ruin, needs = (steps or {}).get("ruin"), encoding.needs
    iterations = budget.iterations or (PYTHON_RATE if ruin else NOMINAL_RATE) * (
        budget.seconds or 0
    )
    sites = max(encoding.problem.sites, FEWEST_SITES)
    founders = min(int(math.sqrt(iterations / needs) * FOUNDER_SITES / sites), MOST_FOUNDERS)
    many_runs = founders >= FEWEST_FOUNDERS and needs < 2 * LARGE
    start = encoding.genes_of(initial.routes) if initial else encoding.new_best().genes
    hot = parameters.warm_temperature if initial else STRETCH * parameters.start_temperature
    cold = parameters.end_temperature
    if needs >= LARGE and not many_runs and not ruin:  # a user's ruin sees whole plans
        begin = 0.0
        if not initial and may_borrow(encoding.problem) and may_suit(encoding, iterations):
            begin = search_by_borrowing(Annealer(encoding, budget, parameters).whole, iterations)
        if begin == 1:
            return
        epochs = min(max(int(iterations / needs / EPOCH), 2), MOST_EPOCHS)
        stage = Stage(begin, 1.0, hot, cold / STRETCH)
        cool_in_regions(Annealer(encoding, budget, parameters), start, stage, epochs, not initial)
        return
    broods = many_runs and encoding.data.pickups and not ruin  # a user's ruin sees whole plans
    # With casualties, the pool's linear bound is some 3% off, and HiGHS finds nothing in time.
    recombining = iterations >= RECOMBINING_FROM and bool(broods or not encoding.data.pickups)
    pooling = many_runs and (recombining or pooled is not None)
    entries = pooling * (BROODS_POOL_ENTRIES if broods and recombining else POOL_ENTRIES)
    annealer = Annealer(encoding, budget, parameters._replace(two_opt=0), entries, ruin).whole
    polish = BROODS_POLISH if broods else POLISH
    if many_runs:
        evolve = raise_broods if broods else breed
        best = evolve(annealer, start if initial else None, founders, polish, recombining, pooled)
    else:
        stage = Stage(0.0, polish, min(hot, parameters.start_temperature), cold)
        best = _anneal(annealer, start, stage)
    if not budget.stop.is_set():
        _anneal(annealer, best, Stage(polish, 1.0, cold, cold / FREEZE))


def _anneal(annealer: Annealer, start: Array, stage: Stage) -> Array:
    """One run per thread from the same plan; returns the best result."""
    breeder = Breeder(annealer, 1)
    breeder.generation([start] * annealer.budget.threads, stage)
    return breeder.best.genes
