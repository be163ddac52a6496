"""How sisr keeps the routes of a large plan full while it is hot."""

import numpy as np
import pytest

import hvrp
from hvrp.encoding.encoding import Encoding
from hvrp.solvers.sisr.fullness import packing_for
from tests.makers import timed_instance


@pytest.mark.parametrize(
    ("flights", "temperature", "packing"),
    [(20, 2.0, 0), (25, 2.0, 64), (25, 0.8, 40), (25, 0.3, 0), (40, 2.0, 0), (0, 2.0, 0)],
)
def test_full_routes_pay_only_in_a_hot_plan_with_a_few_to_spare(flights, temperature, packing):
    instance = hvrp.Instance(coordinates=np.zeros((41, 2)), supplies=[0] + [5] * 40, capacity=10)
    flown = {number: [number] for number in range(flights)}
    assert packing_for(Encoding(instance), flown, temperature) == pytest.approx(packing)


@pytest.mark.parametrize("changes", [{}, {"windows": None}], ids=["borrowing", "cooling"])
def test_sites_that_only_need_a_visit_are_planned_alike_under_a_capacity_of_0(changes):
    none, some = (
        hvrp.solve(timed_instance(supplies=[0] * 451, capacity=most, **changes), iterations=102_000)
        for most in (0, 5)
    )
    assert (none.plan.routes, none.plan.unserved) == (some.plan.routes, ())
