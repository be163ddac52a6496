"""Ejection chains of pooled routes, and the prices that guide them."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from hvrp.kernels.ejection import WORD
from hvrp.kernels.layout import TRANSPORT
from hvrp.sisr import ejection, shortlist
from hvrp.sisr.ejection import Ejector
from hvrp.sisr.kernels.pool import empty
from hvrp.sisr.population import member_in
from tests.makers import printed_without_the_compiler
from tests.solvers.pools import deliveries, length, shortest, with_pool


def chain_for(annealer, old):
    return [new.needs.tolist() for new in Ejector(annealer, 0).routes_for(dict(enumerate(old)))]


def random_case(seed):
    rng = np.random.default_rng(seed)
    old = [part.tolist() for part in np.split(rng.permutation(8), [3, 5])]
    routes = [rng.permutation(8)[: rng.integers(1, 5)].tolist() for _ in range(5 + 3 * seed)]
    annealer = with_pool(deliveries(rng.integers(-50, 50, (8, 2))), routes)
    return annealer.encoding, routes, old, chain_for(annealer, old)


def test_it_serves_whole_old_routes_in_less_distance_whenever_that_can_be_done():
    outcomes = set()
    for seed in range(30):
        encoding, routes, old, new = random_case(seed)
        savings = {
            tuple(sorted(itertools.chain(*some))): sum(length(encoding, route) for route in some)
            - shortest(encoding, routes, set(itertools.chain(*some)))
            for count in (1, 2, 3)
            for some in itertools.combinations(old, count)
        }
        outcomes.add(bool(new))
        assert bool(new) == (max(savings.values()) > 1e-6)
        if new:
            served = tuple(sorted(itertools.chain(*new)))
            before = sum(length(encoding, route) for route in old if route[0] in served)
            saved = before - sum(length(encoding, route) for route in new)
            assert 0 < saved == pytest.approx(savings[served])
    assert outcomes == {True, False}


def test_it_finds_the_same_without_the_compiler():
    printed = printed_without_the_compiler(__name__, "t.random_case(25)[3]")
    assert random_case(25)[3]
    assert printed == ("", f"{random_case(25)[3]}\n")


def ring(count):
    """Two needs at each of some places, and old routes that each go from one place to the next."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False).repeat(2)
    pairs = [[2 * place, 2 * place + 1] for place in range(count)]
    old = [[last, (last + 1) % (2 * count)] for _, last in pairs]
    return with_pool(deliveries(50 * np.c_[np.cos(angles), np.sin(angles)]), pairs), pairs, old


def test_a_chain_goes_round_as_many_routes_as_its_depth_allows():
    annealer, pairs, old = ring(ejection.DEPTH)
    assert sorted(chain_for(annealer, old)) == pairs
    annealer, _, old = ring(ejection.DEPTH + 1)
    assert chain_for(annealer, old) == []


def test_old_routes_that_share_a_bit_are_both_served():
    old = [[need] for need in range(WORD + 1)]
    annealer = with_pool(deliveries([(9, need) for (need,) in old]), [[0, 1], *old])
    assert sorted(chain_for(annealer, old)) == [[0, 1], [WORD]]


def test_chains_for_which_there_is_no_room_are_left_out(monkeypatch):
    monkeypatch.setattr(ejection, "MOST_CHAINS", 3)
    annealer, pairs, old = ring(8)
    assert sorted(chain_for(annealer, old)) == pairs


def test_the_offers_outlast_an_emptying_of_the_pool_and_a_plan_is_tried_once(monkeypatch):
    monkeypatch.setattr(ejection, "PLANS_PER_LIST", 1)
    annealer, _, old = ring(4)
    encoding, ejector = annealer.encoding, Ejector(annealer, 0)
    flights = dict(zip(encoding.routes_of_kind(TRANSPORT), old, strict=False))
    plan = member_in(annealer, annealer.mended(encoding.genes(flights, [])))
    empty(ejector.pool)
    ejector.pool.needs[:] = 0
    assert [new.distance for new in ejector.shortened([plan])] == [400]
    assert ejector.shortened([plan]) == []


def test_an_empty_pool_has_no_chain():
    assert chain_for(with_pool(deliveries([(9, 0), (9, 1)]), []), [[0], [1]]) == []


def test_the_prices_nearly_solve_the_linear_program_and_choose_the_routes(monkeypatch):
    monkeypatch.setattr(shortlist, "LISTED", 60)
    rng = np.random.default_rng(0)
    routes = [rng.permutation(20)[: rng.integers(1, 6)].tolist() for _ in range(600)]
    annealer, price = with_pool(deliveries(rng.integers(-50, 50, (20, 2))), routes), np.zeros(20)
    listed = shortlist.shortlist(annealer, annealer.pools[0], price)
    lengths = np.array([length(annealer.encoding, route) for route in routes])
    serves = np.array([np.isin(range(20), route) for route in routes])
    reduced = lengths - serves @ price
    bound = linprog(lengths, A_eq=serves.T, b_eq=np.ones(20)).fun
    flown = np.exp(-reduced / (shortlist.COOLING[-1][0] * annealer.scale))
    assert flown @ serves == pytest.approx(np.ones(20), abs=0.05)
    assert 0.9 * bound < price.sum() < bound < flown @ lengths < 1.1 * bound
    assert np.sort(listed.excess(price)) == pytest.approx(np.sort(reduced)[:60])
