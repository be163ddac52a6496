"""How good sisr's plans are, for a seed and a number of iterations."""

import numpy as np
import pytest

import hvrp
from hvrp.study import best_known, optima


def mean_gap(names, rounding, best, iterations):
    plans = [hvrp.solve(hvrp.load(n, rounding), iterations=iterations).plan for n in names]
    assert not any(plan.unserved for plan in plans)
    return np.mean([plan.distance / best[n] - 1 for n, plan in zip(names, plans, strict=True)])


def test_solomons_instances_end_near_their_optima():
    names = "c104", "r107", "r205", "rc103", "rc206"
    assert mean_gap(names, "dimacs", optima("solomon"), 200_000) < 0.003


def test_helicopter_instances_end_near_their_records():
    names = "ac103", "ar106", "ar203", "arc107"
    assert mean_gap(names, None, best_known.certified().distance, 200_000) < 0.01


def test_a_large_plan_flies_hardly_more_routes_than_its_supplies_need():
    rng = np.random.default_rng(1)
    places, supplies = rng.uniform(0, 100, (601, 2)), [0, *rng.integers(5, 25, 600)]
    instance = hvrp.Instance(coordinates=places, supplies=supplies, capacity=150)
    plan = hvrp.solve(instance, iterations=150_000).plan
    assert len(plan.routes) <= 1.06 * sum(supplies) / 150
    assert plan.distance < 0.85 * hvrp.solve(instance, iterations=1).plan.distance


@pytest.mark.parametrize("changes", [{}, {"windows": [(0, 3000)] * 451}])
def test_sites_that_only_need_a_visit_are_planned_under_a_capacity_of_0(changes):
    places = np.random.default_rng(1).integers(0, 100, (451, 2))
    instance = hvrp.Instance(coordinates=places, supplies=[0] * 451, capacity=0, **changes)
    assert hvrp.solve(instance, iterations=4000).plan.unserved == ()
