"""The labelling and the cuts against a list of all routes, under duals drawn at random."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings

import hvrp
from hvrp import Route, Stop
from hvrp.bcp import routes as table
from hvrp.bcp.capacity_cuts import capacity_cuts
from hvrp.bcp.duals import Duals
from hvrp.bcp.kernels.layout import EXACT, FORWARD, NONE
from hvrp.bcp.labelling import Labeller
from hvrp.bcp.network import allows, networks_of, weightless, without_cycles
from hvrp.bcp.rows import Flow, Subset, Tables, need_rows, set_of
from hvrp.bcp.subset_cuts import subset_cuts
from hvrp.encoding.encoding import Encoding
from tests.makers import broken_rules, random_instance, route, seeds


def all_routes(instance, network, kind):
    """Those that the checker accepts, of the stops that the network may make."""
    stops = [Stop(stop >> 1, bool(stop & 1)) for stop in np.flatnonzero(network.calls)[1:]]
    every = (
        Route(("transport", "rescue")[kind], order)
        for size in range(1, instance.sites + 1)
        for order in itertools.permutations(stops, size)
        if len({stop.site for stop in order}) == size
    )
    return table.packed(each for each in every if not broken_rules(instance, [each]))


def random_duals(instance, rng):
    """Of the needs, of rows on sets, and of more subset-row cuts than fit in one word."""
    size = instance.sites + 1
    rows = list(need_rows(size, range(2, 2 * size)))
    values = list(rng.uniform(-3, 30, len(rows)))
    for _ in range(3):
        inside = set_of(size, rng.choice(range(1, size), 2))
        rows.append(Flow(inside, rng.random(2), rng.random((2, size)), 1, 1))
        values.append(rng.uniform(-5, 5))
    for _ in range(70):
        needs = tuple(rng.choice(range(2, 2 * size), 3, replace=False).tolist())
        kept = rng.integers(1, size, (rng.integers(5), 2))
        rows.append(Subset(needs, np.vstack([kept, kept[:, ::-1]])))
        values.append(-rng.exponential(3) * (rng.random() < 0.2))
    tables = Tables(rows, size)
    return tables, Duals(tables, np.array(values), instance.distances())


@settings(max_examples=40)
@given(seed=seeds)
def test_the_labelling_misses_no_route(seed):
    instance, rng = random_instance(seed, 4, roomy=True), np.random.default_rng(seed)
    instance = instance.replace(transport_seats=40) if seed % 5 == 0 else instance
    tables, duals = random_duals(instance, rng)
    for kind, network in enumerate(networks_of(Encoding(instance), np.inf, 0)):
        routes = all_routes(instance, network, kind)
        if not len(routes):
            continue
        lengths, reduced = table.lengths(routes, instance.distances()), duals.reduced(routes)
        assert reduced == pytest.approx(lengths - tables.coefficients(routes) @ duals.values)
        labeller, grown = Labeller(kind, network, 20, lambda: None), network
        while grown:  # until the best routes circle no more
            found, least = labeller.cheapest(elementary := grown, duals.prices[kind], EXACT)
            assert least <= min(reduced.min(), 0) + 1e-8
            assert least == pytest.approx(duals.reduced(found).min(initial=0))
            assert allows(elementary, found).all()
            grown = without_cycles(elementary, found)
        assert least == pytest.approx(min(reduced.min(), 0))

        below = max(np.median(reduced), 0) + 1e-3
        mark_legs_below = elementary._replace(until=labeller.legs_below(below))
        wanted = routes[reduced < below]
        origin, target = table.legs(wanted)
        assert ((mark_legs_below.until[FORWARD, target, origin] != NONE) | (origin == target)).all()
        listed = labeller.listed(mark_legs_below, instance.distances(), below, 10**4)
        assert set(table.keys(listed)) <= set(table.keys(wanted))
        for each, length in zip(wanted, lengths[reduced < below], strict=True):
            same = [set(other[1:]) == set(each[1:]) for other in routes]
            assert lengths[same].min() < length - 1e-9 or table.keys(each[None])[0] in table.keys(
                listed
            )


@settings(max_examples=15)
@given(seed=seeds)
def test_the_list_is_whole_after_a_search_that_ignored_loads(seed):
    instance = random_instance(seed, 4, roomy=True)
    duals = random_duals(instance, np.random.default_rng(seed))[1]
    network, lists = networks_of(Encoding(instance), np.inf, 4)[0], []
    for searched in (network, weightless(network)):
        labeller = Labeller(0, network, 20, lambda: None)
        labeller.cheapest(searched, duals.prices[0], EXACT)
        mark_legs_below = network._replace(until=labeller.legs_below(5.0))
        lists.append(
            set(table.keys(labeller.listed(mark_legs_below, instance.distances(), 5.0, 10**4)))
        )
    assert lists[0] == lists[1]


@settings(max_examples=30)
@given(seed=seeds)
def test_no_capacity_cut_cuts_off_a_plan(seed):
    """Cuts against a share of a plan are violated for sure, and must hold for all whole ones."""
    instance = random_instance(seed, 9, roomy=True)
    encoding = Encoding(instance)
    plans = [hvrp.solve(instance, iterations=n, seed=n).plan for n in (1, 2, 30, 2000)]
    plans = [table.packed(p.routes) for p in plans if len(p.unserved) == len(encoding.hopeless)]
    assume(plans)
    needs = np.zeros((10, 2), bool)
    for site, need, _ in encoding.pieces:
        needs[site, int(need == "casualties")] = True
    for share in (0.1, 0.8):
        flows = table.flows(plans[-1], np.full(len(plans[-1]), share), 10)
        tables = Tables(capacity_cuts(networks_of(encoding, np.inf, 0), needs, *flows), 10)
        assert tables.count or share > 0.5
        assert (share * tables.coefficients(plans[-1]).sum(axis=0) < tables.lower).all()
        for plan in plans:
            assert (tables.coefficients(plan).sum(axis=0) >= tables.lower - 1e-9).all()


def test_three_halves_of_pairs_are_cut_off():
    pairs = table.packed(
        [route("transport", 1, 4, 2), route("transport", 2, 3), route("transport", 3, 1)]
    )
    needs = np.array([[False, False], *[[True, False]] * 5])
    (cut,) = (
        c for c in subset_cuts(pairs, np.full(3, 0.5), needs, [], 9, True) if c.needs == (2, 4, 6)
    )
    forgotten = table.packed([route("transport", 1, 5, 2)])
    counted = Tables([cut], 6).coefficients(table.stacked([pairs, forgotten]))
    assert (counted.ravel().tolist(), cut.upper) == ([1, 1, 1, 0], 1)
