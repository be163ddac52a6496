"""The orders of insertion that sisr adds where there are casualties."""

import numpy as np
import pytest

import hvrp
from hvrp.encoding.encoding import Encoding
from hvrp.sisr.hard_first import hardness, with_hard_first
from hvrp.sisr.kernels.orders import new_orders
from hvrp.sisr.kernels.recreation import ORDERS_WITH_PICKUPS


def data_of(**changes):
    """Two sites, which are alike but for the changes."""
    alike = {"coordinates": [(0, 0), (5, 0), (0, 5)], "casualties": [0, 1, 1]}
    fleet = {"capacity": 100, "transport_seats": 10, "rescue_vehicles": 2, "rescue_seats": 10}
    return Encoding(hvrp.Instance(supplies=[0, 1, 1], **fleet, **alike | changes)).data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("changes", "second"),
    [
        ({}, 0),
        ({"coordinates": [(0, 0), (5, 0), (0, 9)]}, 1),
        ({"casualties": [0, 1, 4]}, 0.9),
        ({"windows": [(0, 99), (0, 90), (10, 20)]}, 0.6),
        ({"windows": [(0, np.inf), (0, np.inf), (10, 20)]}, 0.6),
    ],
)
def test_a_site_is_hard_if_it_is_far_or_has_many_casualties_or_a_narrow_window(changes, second):
    assert hardness(data_of(**changes)) == pytest.approx([-second, -second, second, second])


def test_hard_sites_mostly_come_first_in_orders_that_all_differ():
    data = Encoding(hvrp.load("arc105")).data
    plain = new_orders(data, ORDERS_WITH_PICKUPS)
    orders, old = with_hard_first(plain, data, np.random.default_rng(0)), len(plain.rank)
    new = orders.rank[old:]
    assert np.array_equal(orders.rank[:old], plain.rank)
    assert set(orders.drawn) == {*plain.drawn, *range(old, len(orders.rank))}
    assert (np.sort(new) == np.arange(data.needs)).all()
    assert len(np.unique(new, axis=0)) == len(new)
    assert all(np.corrcoef(rank, hardness(data))[0, 1] < -0.7 for rank in new)
