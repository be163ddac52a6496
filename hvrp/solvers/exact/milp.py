"""The exact solver. An iteration is a node of the branch-and-bound tree."""

from __future__ import annotations

import math
from typing import NamedTuple

from hvrp import sisr
from hvrp.encoding.encoding import Encoding
from hvrp.errors import InputError
from hvrp.model.check import breaches, check
from hvrp.model.instance import Instance
from hvrp.model.plan import Plan
from hvrp.model.problem import Array
from hvrp.model.timetable import make_plan
from hvrp.search.budget import Budget
from hvrp.solvers.exact.backends import import_cplex, run_cplex, run_highs
from hvrp.solvers.exact.formulation import Model, refuse_unfit

BACKENDS = {"highs": ("HiGHS", run_highs), "cplex": ("CPLEX", run_cplex)}
START_ITERATIONS = 1000  # of sisr, per need


class Parameters(NamedTuple):
    backend: str = "highs"


def refuse_early(instance: Instance, parameters: Parameters) -> None:
    refuse_unfit(instance)
    if parameters.backend.lower() not in BACKENDS:
        raise InputError(f"backend must be highs or cplex, not {parameters.backend!r}")
    if parameters.backend.lower() == "cplex":
        import_cplex()


def _starting_plan(encoding: Encoding, budget: Budget) -> Plan:
    if not encoding.needs:
        return encoding.plan(encoding.new_genes())
    iterations = math.ceil(min(START_ITERATIONS * encoding.needs, 20_000 * (budget.seconds or 1e9)))
    heuristic = Budget(None, iterations, budget.seed, stop=budget.stop)
    sisr.search(encoding, heuristic, sisr.Parameters())
    assert heuristic.best is not None
    return heuristic.best()


def _plan(model: Model, values: Array) -> Plan:
    instance, routes = model.instance, model.routes(values)
    called = {site for route in routes if route.kind == "transport" for site in route.sites}
    picked_up = {stop.site for route in routes for stop in route.stops if stop.pickup}
    unserved = []
    for site in model.sites:
        if instance.casualties[site] and site not in picked_up:
            unserved.append(
                model.reasons.explain(site, "casualties", int(instance.casualties[site]))
            )
        if instance.needs_delivery(site) and site not in called:
            unserved.append(model.reasons.explain(site, "supplies", float(instance.supplies[site])))
    return make_plan(instance, routes, unserved)


def _forbid_broken_routes(model: Model, plan: Plan) -> bool:
    """Cut off the routes that only a solver's tolerances let through. True if there were any."""
    before = len(model.rows)
    for route in plan.routes:
        if any(breaches(model.instance, route)):
            names = model.variables_of(route)
            model.row(-math.inf, [(name, 1) for name in names], len(names) - 1)
    return len(model.rows) > before


def search(encoding: Encoding, budget: Budget, parameters: Parameters) -> None:
    instance = refuse_unfit(encoding.problem)
    backend, run = BACKENDS[parameters.backend.lower()]
    budget.proof = {"backend": backend, "lower_bound": 0.0}

    def offer(plan: Plan) -> None:
        casualties = sum(int(left.amount) for left in plan.unserved if left.need == "casualties")
        deliveries = sum(left.need == "supplies" for left in plan.unserved)
        if not check(instance, plan):
            budget.offer(((casualties, deliveries), plan.distance, 0), budget.done, lambda: plan)

    start = _starting_plan(encoding, budget)
    offer(start)
    model = Model(instance, optional=len(start.unserved) > len(encoding.hopeless))
    bound, proven = 0.0, not any(column[3] for column in model.columns.values())
    while not proven and not budget.stop.is_set():
        outcome = run(
            model, model.decisions(start), budget, lambda values: offer(_plan(model, values))
        )
        budget.done += outcome.nodes
        bound, proven = outcome.bound, outcome.proven
        if outcome.values is None:
            break
        offer(plan := _plan(model, outcome.values))
        if not _forbid_broken_routes(model, plan) or not proven:
            break
        proven = False
    assert budget.best is not None
    best = budget.best()
    # The bound holds among plans that serve as much as this one, so its prices come off.
    prices = sum(
        model.columns[n][2] for n, on in model.decisions(best).items() if on and n[0] == "u"
    )
    bound = best.distance if proven else min(max(bound - prices, 0.0), best.distance)
    budget.proof = {"backend": backend, "lower_bound": float(bound), "optimal": proven}
