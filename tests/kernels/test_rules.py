"""The kernels' verdicts against the checker's."""

import numba
import numpy as np
import pytest
from hypothesis import given, settings

import hvrp
from hvrp.encoding.encoding import Encoding
from hvrp.kernels import iga_operators, layout, moves, ordering, rules, scan, undo
from hvrp.kernels.chromosome import decode, encode
from hvrp.kernels.insertion import repair
from hvrp.kernels.jit import kernel
from hvrp.kernels.rng import new_rng
from hvrp.sisr.kernels import orders as ranked
from tests.makers import broken_rules, line_instance, random_instance, route, seeds

NAMES = [None, "window", "window", "capacity", "seats", "half load"]


def callable_from_python(function):
    return numba.njit(_nrt=False)(lambda arguments: function(*arguments))


_refusal, _scan_all = map(callable_from_python, (rules.refusal, scan.scan_all))
_change, _attempt, _commit = map(callable_from_python, (moves.change, moves.attempt, undo.commit))


def loaded(instance, routes):
    encoding = Encoding(instance)
    state = encoding.new_state()
    decode(encoding.data, state, encoding.genes_of(routes))
    return encoding, state


def genes_of(encoding, state):
    genes = encoding.new_genes()
    encode(encoding.data, state, genes)
    return genes


def built(seed, sites=9):
    encoding = Encoding(random_instance(seed, sites))
    state, rng = encoding.new_state(), new_rng(seed)
    iga_operators.initialise(encoding.data, state, rng, 2)
    return encoding, state, rng


@settings(max_examples=150)
@given(seeds)
def test_every_insertion_verdict_is_the_checkers(seed):
    encoding, state, _ = built(seed)
    data, instance = encoding.data, encoding.problem
    flights, waiting = encoding.flights(genes_of(encoding, state))
    flights = {r: needs[: -1 - seed % 2] if r % 2 else needs for r, needs in flights.items()}
    if broken_rules(instance, encoding.plan(encoding.genes(flights, [])).routes):
        return
    waiting = sorted(set(range(encoding.needs)).difference(*flights.values()))
    decode(data, state, encoding.genes(flights, waiting))
    for need in waiting:
        boards, cheapest = int(data.need[need].casualties), np.inf
        for number in range(1, state.tally["horizon"][0]):
            if not state.route["kind"][number] & data.need[need].kinds:
                continue
            needs, kind = flights.get(number, []), encoding.kind_of(number)
            stops = [n for n in needs if state.stop["route"][n]]
            for position, after in enumerate([state.route["start"][number], *stops]):
                at = needs.index(stops[position]) if position < len(stops) else len(needs)
                longer = hvrp.Route(kind, encoding.stops([*needs[:at], need, *needs[at:]]))
                broken = broken_rules(instance, [longer])
                verdict = NAMES[_refusal((data, state, need, int(after), boards))]
                assert verdict in broken if broken else verdict is None
                if not broken:
                    added = (
                        hvrp.make_plan(instance, [longer]).distance - state.route["length"][number]
                    )
                    cheapest = min(cheapest, added)
        assert _scan_all((data, state, need, boards, -1, (-1, 1e9)))[1] == pytest.approx(
            min(cheapest, 1e9)
        )


def test_late_supplies_raise_the_load_at_an_earlier_pickup():
    instance = line_instance(supplies=[0, 2, 3, 2])
    encoding, state = loaded(instance, [route("transport", -1, 2)])
    first, second, third = (
        encoding.pieces.index((s, "supplies", instance.supplies[s])) for s in (1, 2, 3)
    )
    start = int(state.route["start"][1])
    verdicts = [
        _refusal((encoding.data, state, third, after, 0)) for after in (start, first, second)
    ]
    assert verdicts == [layout.FINE, layout.HALF_LOAD, layout.HALF_LOAD]


def test_a_removal_that_makes_a_route_late_is_repaired():
    matrix = [[0, 1, 50, 9], [1, 0, 1, 9], [1, 1, 0, 1], [1, 9, 9, 0]]
    instance = hvrp.Instance(
        matrix=matrix, supplies=[0, 1, 1, 1], capacity=9, windows=[(0, 99), (0, 9), (0, 9), (0, 9)]
    )
    assert broken_rules(instance, [route("transport", 2, 3)]) == {"window"}
    encoding = Encoding(instance)
    state = encoding.new_state()
    decode(encoding.data, state, encoding.genes({1: [1, 2]}, []))
    repair(encoding.data, state, new_rng(1))
    plan = encoding.plan(genes_of(encoding, state))
    assert [r.sites for r in plan.routes] == [[3]]
    assert [left.site for left in plan.unserved] == [2]
    assert hvrp.solve(instance, iterations=500).plan.routes[0].sites == [1, 2, 3]


@settings(max_examples=150)
@given(seeds)
def test_each_operator_alone_leaves_a_valid_plan(seed):
    encoding, state, rng = built(seed, 12)
    data, parent = encoding.data, genes_of(encoding, state)
    for operator in (
        lambda: iga_operators.initialise(data, state, rng, seed % 3),
        lambda: iga_operators.crossover(
            data, state, rng, genes_of(encoding, state), parent, encoding.new_genes()
        ),
        lambda: iga_operators.mutate(data, state, rng),
        lambda: iga_operators.local_search(data, state, rng, 3),
        lambda: iga_operators.global_search(data, state, rng, 2),
    ):
        operator()
        plan = encoding.plan(genes_of(encoding, state))
        assert hvrp.check(encoding.problem, plan) == []
        assert state.tally["distance"][0] == pytest.approx(plan.distance, abs=1e-9)


@settings(max_examples=100)
@given(seeds)
def test_a_move_changes_the_distance_by_its_price_or_is_undone(seed):
    encoding, state, _ = built(seed, 12)
    data, accepted, random = encoding.data, encoding.new_state(), np.random.default_rng(seed)
    _commit((data, state, accepted))
    for _ in range(120 if encoding.needs > 1 else 0):
        move, (need, target) = (
            int(random.integers(7)),
            random.choice(encoding.needs, 2, False).tolist(),
        )
        target = max(int(data.need["partner"][need]), 0) if move == moves.RIDE else target
        price, before = _change((data, state, move, need, target)), genes_of(encoding, state)
        if price == np.inf:
            continue
        if _attempt((data, state, accepted, move, need, target)):
            _commit((data, state, accepted))
            plan = encoding.plan(genes_of(encoding, state))
            assert hvrp.check(encoding.problem, plan) == []
            assert plan.distance == pytest.approx(encoding.plan(before).distance + price, abs=1e-9)
        else:
            assert (genes_of(encoding, state) == before).all()


def test_initialisation_orders():
    """With room for one site in the whole fleet, the first in the order gets it."""
    windows = [(0, 100), (50, 100), (40, 100), (5, 100)]
    instance = line_instance(supplies=[0, 9, 9, 9], casualties=[0] * 4, vehicles=1, windows=windows)
    encoding = Encoding(instance)
    for individual, first in ((0, 3), (1, 1)):
        state = encoding.new_state()
        iga_operators.initialise(encoding.data, state, new_rng(1), individual)
        assert encoding.plan(genes_of(encoding, state)).routes[0].sites == [first]


def test_a_kernel_cannot_allocate():
    assert numba.njit(_allocates)(3) == 0
    with pytest.raises(numba.TypingError, match="built-in function zeros"):
        kernel(_allocates)(3)


def _allocates(size):
    return np.zeros(size).sum()


_sort_by_rank = callable_from_python(ranked.sort_by_rank)


@settings(max_examples=30)
@given(seeds)
def test_sorting_by_rank_gives_each_order(seed):
    encoding, state, rng = built(seed, 12)
    data, count = encoding.data, encoding.needs
    orders = ranked.new_orders(data, (ordering.RANDOM,))
    for order in range(ordering.LARGEST, ordering.TIER + 1):
        state.queue[:count] = range(count)
        _sort_by_rank((state, rng, orders, order, count))
        keys = [ordering._key(data, order, need) for need in state.queue[:count]]
        assert (sorted(state.queue[:count]), keys) == (list(range(count)), sorted(keys))
