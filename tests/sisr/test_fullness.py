"""How sisr keeps the routes of a large plan full while it is hot."""

from unittest import mock

import numpy as np
import pytest
from hvrp.kernels.overloads import reprice
from hypothesis import assume, given, settings

import hvrp
from hvrp import sisr
from hvrp.encoding.encoding import Encoding
from hvrp.search.budget import Budget
from hvrp.sisr import annealer, regimes, regions
from hvrp.sisr.annealer import Annealer, Stage
from hvrp.sisr.fullness import packing_for, surcharge_for
from tests.makers import random_instance, seeds, timed_instance


@pytest.fixture
def unhurried(monkeypatch):
    monkeypatch.setattr(regimes, "FEWEST_EPOCHS", 0)


def annealer_of(instance, iterations=1, seed=1):
    return Annealer(Encoding(instance), Budget(None, iterations, seed), sisr.Parameters()).whole


def at_one_place(*supplies):
    """Every flight is 20 long, and carries 100."""
    places = [(0, 0)] + [(10, 0)] * len(supplies)
    return annealer_of(hvrp.Instance(coordinates=places, supplies=[0, *supplies], capacity=100))


def full_routes(**changes):
    supplies = [0, *np.random.default_rng(1).integers(1, 20, 450)]
    return timed_instance(**{"windows": None, "supplies": supplies, "capacity": 60} | changes)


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


@pytest.mark.parametrize(
    ("second", "surcharge", "counted"),
    [(40, 2, 20), (50, 2, 24), (50, 9, 38), (50, 11, 40), (50, 0, 40), (53.5, 2, 40)],
    ids=["fits", "cheap", "dear", "a flight is cheaper", "not allowed", "too much"],
)
def test_an_overload_is_taken_if_its_price_beats_another_flight(second, surcharge, counted):
    search = at_one_place(60, second)
    state = search.repaired(search.encoding.new_best().genes, surcharge=surcharge)
    assert state.tally["distance"][0] == pytest.approx(counted)


def test_an_overload_that_stays_grows_dearer_up_to_a_limit_and_is_then_forgotten():
    search = at_one_place(60, 50, 70)
    genes = search.encoding.genes({1: [0, 1], 2: [2]}, [])
    state = search.repaired(genes, surcharge=2)
    accepted = search.settings(state, genes, Stage(0.0, 1.0, 1.0, 1.0), 0).accepted

    def after(times):
        for _ in range(times):
            reprice(search.data, state, accepted)
        assert np.array_equal(state.route["surcharge"], accepted.route["surcharge"])
        return [*100 * state.route["surcharge"][1:3], accepted.tally["distance"][0]]

    assert after(1) == pytest.approx([2.28, 2, 44.56])
    assert after(50) == pytest.approx([20, 2, 80])
    state.tally["rated"] = 110
    assert after(1)[:2] == pytest.approx([2 + 0.975 * 18, 2])


@settings(max_examples=60)
@given(seeds)
def test_annealing_with_overloads_keeps_count_and_breaks_no_other_rule(seed):
    sites = 2 + seed % 20
    instance = random_instance(seed, sites, roomy=seed % 2).replace(casualties=[0] * (sites + 1))
    assume(Encoding(instance).needs)
    search = annealer_of(instance, 1600, seed)
    state = search.repaired(search.encoding.new_best().genes, surcharge=1.2)
    search.run(state, Stage(0.0, 1.0, 1.0, 0.5), 0, lambda *_: None)
    counted, distances = 0, instance.distances()
    for number, needs in search.encoding.flights(search.genes(state))[0].items():
        path = [0, *search.encoding.data.need["site"][needs], 0]
        over = max(instance.supplies[path].sum() - instance.capacity, 0)
        factor = 1 + state.route["surcharge"][number] * over
        counted += distances[path[:-1], path[1:]].sum() * factor
    assert state.tally["distance"][0] == pytest.approx(counted)
    plan = search.encoding.plan(search.genes(state))
    assert hvrp.check(instance.replace(capacity=1.13 * instance.capacity), plan) == []


@pytest.mark.parametrize(
    ("overloaded", "last", "through", "surcharge"),
    [
        (0, 0, 0, 1.2),
        (7, 2, 0, 2),
        (7, 2, 0.25, 2 * (0.30 / 0.16) ** 0.5),
        (0, 2, 0, 1.4),
        (25, 2, 0, 3.2),
        (0, 0.3, 0, 0.25),
        (25, 19, 0, 20),
        (7, 2, 0.5, 0),
    ],
)
def test_the_price_steers_a_falling_share_of_overloads(overloaded, last, through, surcharge):
    encoding = at_one_place(*[60] * 50, *[0] * 100).encoding
    flights = {k + 1: [k, 25 + k][: 1 + (k < overloaded)] for k in range(25)}
    assert surcharge_for(encoding, flights, last, through) == pytest.approx(surcharge)


@pytest.mark.parametrize(
    ("changes", "warm", "overloads"),
    [
        ({}, False, True),
        ({}, True, False),
        ({"capacity": 400}, False, False),
        ({"capacity": 40}, False, False),
        ({"vehicles": 60}, False, False),
        ({"casualties": [0, 1] + [0] * 449, "rescue_vehicles": 1, "rescue_seats": 1}, False, False),
    ],
    ids=["short routes", "warm start", "long routes", "few stops", "tight fleet", "casualties"],
)
@pytest.mark.usefixtures("unhurried")
def test_only_a_fresh_and_complete_plan_of_short_routes_is_overloaded(changes, warm, overloads):
    instance = full_routes(**changes)
    initial = hvrp.solve(instance, iterations=1).plan if warm else None
    with mock.patch.object(annealer, "allow_overloads", wraps=annealer.allow_overloads) as allow:
        plan = hvrp.solve(instance, iterations=4000, initial=initial).plan
    assert (allow.called, hvrp.check(instance, plan)) == (overloads, [])


@pytest.mark.usefixtures("unhurried")
def test_a_stop_while_routes_are_overloaded_hands_in_a_valid_and_shorter_plan():
    instance, budget, epoch = full_routes(), Budget(None, 300_000), regions._epoch

    def stopping(*arguments):
        results = epoch(*arguments)
        budget.stop.set()
        genes = results[0][0]
        assert hvrp.check(instance, Encoding(instance).plan(genes))
        return results

    with mock.patch.object(regions, "_epoch", stopping):
        sisr.search(Encoding(instance), budget, sisr.Parameters())
    assert (hvrp.check(instance, budget.best()), budget.best().unserved) == ([], ())
    assert budget.best().distance == pytest.approx(budget.rank[1])
    assert budget.best().distance < budget.history[0][2]
