import contextlib
import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hvrp
from hvrp import operators as op
from tests.makers import random_instance, route, seeds

VALLEY = hvrp.load("valley")
GOOD = ["3 6 8+ 10+", "5 1 4+ 7+", "2 9+", "rescue: 5 3"]


@pytest.fixture
def good():
    return op.Solution(VALLEY, GOOD)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def spelled(solution):
    return [repr(route).removeprefix("transport: ") for route in solution.routes]


def test_a_solution_from_any_spelling(good):
    assert (round(good.distance, 2), good.faults, good.waiting, good.objective()) == (
        151.77,
        [],
        (),
        good.distance,
    )
    for same in (good.plan(), good.routes, good.plan().routes, GOOD[::-1]):
        assert op.Solution(hvrp.load("valley"), same) == good
    assert pickle.loads(pickle.dumps(good)) == copy.deepcopy(good) == good
    assert op.Solution(VALLEY, [[3, 6], np.array([2])]).waiting == (1, 3, 4, 5, 7, 8, 9, 10)
    assert good._repr_png_()[:4] == b"\x89PNG"
    with pytest.raises(AttributeError):
        good.distance = 0


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([[1, 2], [2]], "site 2 is on the transport routes 2 times"),
        ([[11]], "sites are 1 to 10"),
        (["3+", "rescue: 3"], "picked up twice"),
        ([[1], [2], [3], [4], [5]], "5 transport routes for 4"),
        ([1, 2], "route 1 is 1"),
        (["rescue: 1"], "site 1 has no need"),
    ],
)
def test_routes_that_cannot_be_held_are_named(routes, message):
    with pytest.raises(hvrp.InputError, match=message):
        op.Solution(VALLEY, routes)


def test_from_a_plan_they_are_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="site 2"):
        assert spelled(
            op.Solution(VALLEY, hvrp.make_plan(VALLEY, [route("transport", 2, 3, 2)]))
        ) == ["2 3"]


def test_every_choice_can_be_given(good):
    other = good.with_routes(["2 3+ 6", "4+ 8+ 10"])
    child = op.crossover(good, other, routes=(2, 0))
    assert (spelled(child), child.sound) == (
        ["8+ 10+", "5 1 4+ 7+", "9+ 2 3+ 6", "rescue: 5+"],
        False,
    )
    assert spelled(op.mutate(good, sites=(8, 1)))[:2] == ["3 6 1 10+", "5 8+ 4+ 7+"]
    assert spelled(op.mutate(good, sites=(5, 3), kind="rescue"))[-1] == "rescue: 3+ 5+"
    removed = op.remove(good, [3, 9])
    assert (spelled(removed), removed.waiting) == (
        ["6 8+ 10+", "5 1 4+ 7+", "2", "rescue: 5+"],
        (3, 9),
    )
    assert op.insert(removed, sites=[9]).waiting == (3,)
    assert op.local_search(good, sites=[3, 9], order=[9, 3]) == op.insert(removed, sites=[9, 3])
    assert op.global_search(good, routes=[2], order=[2, 9]) == good
    assert op.eject(good.with_routes(["2 6 4 7"])).routes == ((2, 6, 7),)
    assert op.initialise(VALLEY, order=range(1, 11)) == op.insert(
        op.Solution(VALLEY), sites=range(1, 11)
    )
    assert 7 in op.remove_strings(good, np.random.default_rng(1), around=7, split=0).waiting


STEPS = [
    lambda a, b, rng: op.repair(op.crossover(a, b, rng), rng),
    lambda a, b, rng: op.repair(op.mutate(a, rng), rng),
    lambda a, b, rng: op.local_search(a, rng),
    lambda a, b, rng: op.global_search(a, rng),
    lambda a, b, rng: op.insert(op.remove_strings(a, rng, removed=3), rng),
    lambda a, b, rng: op.descend(op.mutate(a, rng), rng),
]


@settings(max_examples=120)
@given(seeds)
def test_operators_are_pure_and_leave_valid_plans(seed):
    instance, rng = random_instance(seed, 1 + seed % 12), np.random.default_rng(seed)
    a, b = op.initialise(instance, rng), op.initialise(instance, rng)
    for step in STEPS:
        child = step(a, b, np.random.default_rng(seed))
        op.crossover(b, op.mutate(a, rng), rng)  # leaves something else on the workbench
        assert child.routes == step(a, b, np.random.default_rng(seed)).routes
        assert (child.faults, child.distance) == ([], pytest.approx(child.plan().distance))
        a, b = child, a


JUNK = st.recursive(
    st.none() | st.integers(-3, 12) | st.integers() | st.floats() | st.text(max_size=3),
    st.lists,
    max_leaves=6,
)


@settings(max_examples=300)
@given(JUNK, JUNK)
def test_junk_gets_a_message_and_harms_nothing(one, other):
    good, rng = op.Solution(VALLEY, GOOD), np.random.default_rng(1)
    for call in (
        lambda: op.Solution(VALLEY, one),
        lambda: op.initialise(VALLEY, rng, one),
        lambda: op.crossover(good, good, rng, routes=one),
        lambda: op.crossover(good, one, other),
        lambda: op.mutate(good, rng, sites=one),
        lambda: op.remove(good, one),
        lambda: op.insert(op.Solution(VALLEY), rng, sites=one),
        lambda: op.local_search(good, rng, neighbours=one, order=other),
        lambda: op.global_search(good, rng, routes=one),
        lambda: op.remove_strings(good, rng, around=one, removed=other),
        lambda: op.descend(good, rng, neighbours=one),
    ):
        with contextlib.suppress(hvrp.InputError):
            solution = call()
            assert solution.distance == pytest.approx(solution.plan().distance)


def test_parents_must_be_of_one_instance(good, rng):
    with pytest.raises(hvrp.InputError, match="two instances"):
        op.crossover(good, op.initialise(hvrp.load("ac101"), rng), rng)


def test_a_solution_is_a_state_for_alns(rng):
    from alns import ALNS
    from alns.accept import HillClimbing
    from alns.select import RandomSelect
    from alns.stop import MaxIterations

    search, start = ALNS(rng), op.initialise(hvrp.load("rs30"), rng)
    search.add_destroy_operator(op.remove_strings)
    search.add_repair_operator(op.insert)
    best = search.iterate(start, RandomSelect(1, 1), HillClimbing(), MaxIterations(200)).best_state
    assert (best < start, best.faults) == (True, [])


@pytest.mark.parametrize(
    ("algorithm", "step"),
    [
        *(
            ("iga", step)
            for step in (
                "initialise",
                "crossover",
                "mutate",
                "repair",
                "local_search",
                "global_search",
                "select",
            )
        ),
        ("iga-descent", "descend"),
        ("sisr", "ruin"),
    ],
)
def test_any_step_can_be_replaced(algorithm, step):
    calls, instance = [], hvrp.load("rs20")
    usual = {"select": lambda a, b, rng: min(a, b), "ruin": op.remove_strings}.get(step) or getattr(
        op, step
    )

    def mine(*arguments):
        calls.append(step)
        return usual(*arguments)

    options = (
        {"iterations": 600}
        if algorithm == "sisr"
        else {"iterations": 30, "population": 10, "patience": 3}
    )
    first, again = (
        hvrp.solve(instance, algorithm, operators={step: mine}, **options) for _ in range(2)
    )
    assert (first.plan == again.plan, len(calls) >= 20, first.parameters["operators"]) == (
        True,
        True,
        {step: "mine"},
    )
    assert first.plan.distance < 1.15 * hvrp.solve(instance, algorithm, **options).plan.distance


def test_a_ruin_that_removes_nothing_finds_nothing():
    instance = hvrp.load("rs30")
    lengths = [
        hvrp.solve(instance, iterations=n, operators={"ruin": lambda s, rng: s}).plan.distance
        for n in (1, 50)
    ]
    assert lengths[0] == lengths[1] > hvrp.solve(instance, iterations=50).plan.distance


@pytest.mark.parametrize(
    ("algorithm", "step", "function", "message"),
    [
        (
            "iga",
            "local_search",
            lambda s, rng: None,
            "local_search operator <lambda> returned None",
        ),
        ("sisr", "ruin", lambda s, rng: s.plan(), "ruin operator <lambda> returned <Plan"),
        (
            "iga",
            "repair",
            lambda s, rng: s,
            "repair operator <lambda> returned routes that break a rule",
        ),
        ("iga", "mutate", lambda s, rng: op.Solution(hvrp.load("rs4")), "another instance"),
        (
            "iga",
            "mutate",
            lambda s, rng: op.remove(s, [99]),
            "in the mutate operator <lambda>: there is no site 99",
        ),
        ("iga", "crossover", lambda s, rng: s, r"must be a function of \(a, b, rng\)"),
        ("iga", "local", op.local_search, "no step 'local'"),
        ("iga-nl", "local_search", op.local_search, "would never run"),
        ("ts", "mutate", op.mutate, "no step to replace"),
    ],
)
def test_nonsense_is_named(algorithm, step, function, message):
    with pytest.raises(hvrp.InputError, match=message):
        hvrp.solve(VALLEY, algorithm, iterations=5, operators={step: function})
