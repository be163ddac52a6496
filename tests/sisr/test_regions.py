"""What sisr adds on large instances: regions."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings

import hvrp
from hvrp import sisr
from hvrp.encoding.encoding import Encoding
from hvrp.encoding.neighbours import by_place
from hvrp.kernels.layout import TRANSPORT
from hvrp.search.budget import Budget
from hvrp.sisr import regimes
from hvrp.sisr.annealer import Annealer
from tests.makers import random_instance, score, seeds


@pytest.fixture(params=["hurried", "with time"])
def any_regime(request, monkeypatch):
    if request.param == "with time":
        monkeypatch.setattr(regimes, "FEWEST_EPOCHS", 0)


@pytest.mark.parametrize(("share", "unserved"), [(0, 6), (1, 4), (2, 2), (3, 0)])
def test_a_region_flies_no_more_than_its_share_of_the_fleet(share, unserved):
    instance = hvrp.Instance(coordinates=np.zeros((7, 2)), supplies=[0] + [5] * 6, capacity=10)
    encoding = Encoding(instance)
    annealer = Annealer(encoding, Budget(None, 1, 1), sisr.Parameters())
    three = encoding.genes({1: [0, 1], 2: [2, 3], 3: [4, 5]}, [])
    plan = encoding.plan(annealer.genes(annealer.repaired(three, fleet={TRANSPORT: share})))
    assert (len(plan.routes), len(plan.unserved)) == (share, unserved)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"vehicles": 0},
        {"vehicles": 2},
        {"coordinates": np.zeros((451, 2))},
        {"windows": [(0, 3000)] + [(4 * k, 4 * k + 600) for k in range(450)]},
        {"matrix": np.random.default_rng(2).integers(0, 99, (451, 451))},
        {"casualties": [0, *[0, 1] * 225], "rescue_vehicles": 9, "rescue_seats": 50},
    ],
    ids=["no windows", "no fleet", "tight fleet", "one place", "windows", "matrix", "pickups"],
)
def test_long_routes_of_a_large_instance(changes, threads, any_regime):
    places = np.random.default_rng(1).uniform(0, 100, (451, 2))
    fields = {"coordinates": places, "supplies": [0] + [1] * 450, "capacity": 60}
    instance = hvrp.Instance(**fields | changes)
    first, again = (hvrp.solve(instance, iterations=4000, threads=threads) for _ in range(2))
    assert first.plan == again.plan
    assert hvrp.check(instance, first.plan) == []
    assert len(first.plan.unserved) == {0: 450, 2: 330}.get(changes.get("vehicles"), 0)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("vehicles", [5, 200])
def test_regions_of_a_large_instance_join_up(threads, vehicles, any_regime):
    rng = np.random.default_rng(1)
    instance = hvrp.Instance(
        coordinates=rng.uniform(0, 100, (601, 2)),
        supplies=[0, *rng.integers(0, 20, 600)],
        casualties=[0, *rng.integers(0, 3, 600)],
        capacity=150,
        vehicles=vehicles,
        rescue_vehicles=vehicles,
        transport_seats=6,
        rescue_seats=20,
    )
    first, again = (hvrp.solve(instance, iterations=6000, threads=threads) for _ in range(2))
    assert first.plan == again.plan
    assert bool(first.plan.unserved) == (vehicles == 5)
    assert score(first.plan) < score(hvrp.solve(instance, iterations=1).plan)


@pytest.mark.parametrize("threads", [1, 3])
def test_regions_of_full_routes_join_up_and_keep_a_seeds_plan(threads, any_regime):
    rng = np.random.default_rng(1)
    places, supplies = rng.uniform(0, 100, (701, 2)), [0, *rng.integers(0, 20, 700)]
    instance = hvrp.Instance(coordinates=places, supplies=supplies, capacity=80)
    first, again = (hvrp.solve(instance, iterations=6000, threads=threads) for _ in range(2))
    assert first.plan == again.plan
    assert (hvrp.check(instance, first.plan), first.plan.unserved) == ([], ())


@pytest.mark.parametrize("seed", range(12))
def test_regions_that_share_a_tight_fleet_lose_no_need(seed, any_regime):
    rng = np.random.default_rng(seed)
    opens = rng.uniform(0, 2000, 450)
    instance = hvrp.Instance(
        coordinates=rng.integers(0, 100, (451, 2)),
        supplies=[0, *rng.integers(0, 20, 450)],
        casualties=[0, *rng.integers(0, 3, 450) * (seed % 2)],
        windows=[(0, 3000), *zip(opens, opens + 400, strict=True)],
        capacity=1000,
        vehicles=2 + seed // 2,
        rescue_vehicles=3,
        transport_seats=20,
        rescue_seats=50,
    )
    plan = hvrp.solve(instance, iterations=4000, seed=seed, threads=1 + seed % 3).plan
    assert hvrp.check(instance, plan) == []


def test_sites_along_a_line_are_numbered_in_blocks_of_neighbours():
    places = np.random.default_rng(1).permutation(64)
    order = by_place(abs(places[:, None] - places), np.arange(64))
    assert sorted(order) == list(range(64))
    assert np.ptp(places[order].reshape(-1, 8), axis=1).tolist() == [7] * 8


@settings(max_examples=60)
@given(seeds)
def test_numbering_the_sites_by_place_changes_no_plan(seed):
    instance, plans = random_instance(seed, 9 + seed % 16, roomy=seed % 3 > 0), []
    for sizes in (range(0), range(99)):
        with mock.patch("hvrp.sisr.annealer.RENUMBERED", sizes):
            plans.append(hvrp.solve(instance, iterations=300, seed=1).plan)
    assert plans[0] == plans[1]
