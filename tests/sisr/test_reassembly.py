"""Replacing a few routes by pooled ones."""

import itertools

import numpy as np
import pytest

from hvrp.kernels import covering
from hvrp.kernels.layout import TRANSPORT
from hvrp.sisr.kernels.pool import mark
from hvrp.sisr.population import member_in
from hvrp.sisr.reassembly import Reassembler
from tests.makers import printed_without_the_compiler
from tests.solvers.pools import deliveries, length, shortest, with_pool


def reassembling(instance, routes):
    annealer = with_pool(instance, routes)
    return annealer.encoding, Reassembler(annealer, 0, np.random.default_rng(0))


def random_case(seed):
    """Eight needs to serve, which fit the table without a collision, and two others."""
    rng = np.random.default_rng(seed)
    old = [part.tolist() for part in np.split(rng.permutation(10)[:8], [3, 5])]
    routes = [rng.permutation(10)[: rng.integers(1, 5)].tolist() for _ in range(10 + 4 * seed)]
    encoding, reassembler = reassembling(deliveries(rng.integers(-50, 50, (10, 2))), routes)
    return encoding, routes, old, [routes[entry] for entry in reassembler.entries_for(old)]


def test_it_finds_the_shortest_cover_or_none_if_that_is_no_shorter():
    outcomes = set()
    for seed in range(30):
        encoding, routes, old, new = random_case(seed)
        best = shortest(encoding, routes, set(itertools.chain(*old)))
        outcomes.add(bool(new))
        assert bool(new) == (best < sum(length(encoding, route) for route in old) - 1e-6)
        if new:
            assert sorted(itertools.chain(*new)) == sorted(itertools.chain(*old))
            assert sum(length(encoding, route) for route in new) == pytest.approx(best)
    assert outcomes == {True, False}


def test_it_finds_the_same_without_the_compiler():
    printed = printed_without_the_compiler(__name__, "t.random_case(20)[3]")
    assert printed == ("", f"{random_case(20)[3]}\n")


def test_every_bit_of_the_word_is_used():
    needs = list(range(covering.BITS))
    _, reassembler = reassembling(deliveries([(1 + k, 0) for k in needs]), [needs[:9], needs[9:]])
    assert sorted(reassembler.entries_for([needs[::2], needs[1::2]])) == [0, 1]


def test_a_need_that_shares_its_mark_is_not_taken_for_the_other():
    twin = next(need for need in range(1, 70) if mark(need) == mark(0))
    places = [(9, 0), (9, 1)] + [(8, 1)] * 68
    _, reassembler = reassembling(deliveries(places), [[twin, 1], [0, 1]])
    assert reassembler.entries_for([[0], [1]]) == [1]


def test_more_routes_than_can_be_listed_are_left_out():
    routes = [[0, 1]] + [[0]] * covering.MOST_LISTED
    _, reassembler = reassembling(deliveries([(9, 0), (9, 1)]), routes)
    assert reassembler.entries_for([[0], [1]]) == [0]


@pytest.mark.parametrize(("vehicles", "distances"), [(1, set()), (2, {42.0})])
def test_the_new_routes_must_fit_the_fleet(vehicles, distances):
    instance = deliveries([(10, 0), (-10, 0), (11, 0)], vehicles=vehicles)
    encoding, reassembler = reassembling(instance, [[0, 2], [1]])
    annealer, route = reassembler.annealer, encoding.routes_of_kind(TRANSPORT)[0]
    plan = member_in(annealer, annealer.mended(encoding.genes({route: [0, 1, 2]}, [])))
    assert plan.distance == 62
    assert {new.distance for _ in range(9) for new in reassembler.shortened([plan])} == distances


def test_a_route_with_more_needs_than_bits_stays_as_it_is():
    encoding, reassembler = reassembling(deliveries([(1 + k, 0) for k in range(70)]), [[0]])
    annealer, route = reassembler.annealer, encoding.routes_of_kind(TRANSPORT)[0]
    plan = member_in(annealer, annealer.mended(encoding.genes({route: list(range(70))}, [])))
    assert reassembler.shortened([plan]) == []
