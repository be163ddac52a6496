"""sisr where windows decide how many fly: edge assembly."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings

import hvrp
from hvrp import sisr
from hvrp.encoding.encoding import Encoding
from hvrp.kernels.layout import NONE, Best
from hvrp.search.budget import Budget
from hvrp.sisr import edge_assembly
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.edge_assembly import Assembler, has_room, links_of
from hvrp.sisr.population import member_of
from tests.makers import crossed_routes, random_instance, route, seeds, timed_instance


def members_of(instance, plans, seed=1):
    """Each list of routes, repaired and filled up."""
    encoding = Encoding(instance)
    annealer = Annealer(encoding, Budget(None, 1, seed), sisr.Parameters()).whole
    states = [annealer.repaired(encoding.genes_of(routes)) for routes in plans]
    records = [Best(annealer.genes(state), state.missing, state.tally) for state in states]
    return annealer, [member_of(record, encoding.needs) for record in records]


def after_turns(instance, own, lent):
    annealer, (plan, donor) = members_of(instance, [own, lent])
    assembler = Assembler(annealer, plan, links_of([donor]), 0)
    for _ in range(60):
        plan = assembler.turn(plan, 0.0)
    return annealer.encoding.plan(plan.genes)


def flights(*routes):
    return [route("transport", *sites) for sites in routes]


def test_links_are_listed_both_ways():
    instance = hvrp.Instance(coordinates=np.zeros((4, 2)), supplies=[0, 1, 1, 1], capacity=3)
    _, members = members_of(instance, [flights([3, 1, 2]), flights([2], [1, 3])])
    successor, predecessor = links_of(members)
    assert successor.T.tolist() == [[1, NONE, 0], [2, NONE, NONE]]
    assert predecessor.T.tolist() == [[2, 0, NONE], [NONE, NONE, 0]]


def test_a_cycle_hands_tails_round_thirty_routes_only_if_that_gains():
    instance, crossed = crossed_routes(30)
    straight = flights(*([k, 31 + k % 30] for k in range(1, 31)))
    assert after_turns(instance, crossed, straight).distance == 630
    assert after_turns(instance, straight, crossed).distance == 630
    assert after_turns(instance, crossed, crossed).distance == 900


def test_a_plan_takes_the_better_half_of_one_that_is_no_shorter():
    places = [(0, 0), (10, 0), (20, 0), (-10, 0), (-20, 0)]
    instance = hvrp.Instance(coordinates=places, supplies=[0, 1, 1, 1, 1], capacity=2)
    plan = after_turns(instance, flights([1, 2], [3], [4]), flights([1], [2], [3, 4]))
    assert plan.distance == 80


@pytest.mark.parametrize(("vehicles", "distance"), [(2, 4), (1, 52)])
def test_a_cycle_opens_a_route_if_the_fleet_has_one(vehicles, distance):
    matrix = [[0, 1, 1], [1, 0, 50], [1, 50, 0]]
    instance = hvrp.Instance(matrix=matrix, supplies=[0, 1, 1], capacity=2, vehicles=vehicles)
    annealer, (plan,) = members_of(instance, [flights([1, 2])])
    apart = np.full((2, 1), NONE, np.int32)
    assembler = Assembler(annealer, plan, (apart, apart), 0)
    for _ in range(60):
        plan = assembler.turn(plan, 0.0)
    assert plan.distance == distance


@settings(max_examples=200)
@given(seeds)
def test_cycles_keep_the_rules_and_lengthen_only_a_hot_plan(seed):
    sites = 2 + seed % 24
    instance = random_instance(seed, sites, roomy=True)
    instance = instance.replace(
        casualties=[0] * (sites + 1), capacity=instance.capacity * (1 + seed % 5)
    )
    assume(Encoding(instance).needs)
    _, free = members_of(instance, [[]] * 5, seed)
    if seed % 2:  # not a helicopter to spare
        flown = max(len(Encoding(instance).flights(plan.genes)[0]) for plan in free)
        instance = instance.replace(vehicles=flown)
    annealer, members = members_of(instance, [[]] * 5, seed)
    members = [plan for plan in members if not any(plan.missing)]
    assume(members)
    assembler = Assembler(annealer, members[0], links_of(members), 0)
    for before in members:
        for temperature in (30.0, 30.0, 0.0, 0.0):
            after = assembler.turn(before, temperature)
            plan = annealer.encoding.plan(after.genes)
            assert hvrp.check(instance, plan) == []
            assert (after.missing, after.distance) == ((0, 0), pytest.approx(plan.distance))
            assert temperature or after.distance <= before.distance
            before = after


def test_only_large_instances_without_casualties_assemble_edges():
    rescue = {"casualties": [0, 1] + [0] * 399, "rescue_vehicles": 1, "rescue_seats": 1}
    instances = timed_instance(400), timed_instance(399), timed_instance(400, **rescue)
    assert [sisr.strategy.may_assemble_edges(instance) for instance in instances] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("changes", "room"),
    [
        ({}, True),
        ({"capacity": 1.2}, False),
        ({"service": [0] + [45] * 5}, False),
        ({"vehicles": 2, "capacity": 2}, False),
    ],
    ids=["spare", "full loads", "full days", "unserved"],
)
def test_a_plan_has_room_unless_loads_or_the_day_fill_it(changes, room):
    fields = {"supplies": [0] + [1] * 5, "capacity": 1.25, "windows": [(0, 80)] * 6}
    instance = hvrp.Instance(coordinates=np.zeros((6, 2)), **fields | changes)
    annealer, (plan,) = members_of(instance, [flights([1], [2], [3], [4], [5])])
    assert has_room(annealer.encoding, plan) is room


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    ("changes", "assembles"),
    [
        ({}, True),
        ({"matrix": np.random.default_rng(2).integers(0, 99, (451, 451))}, True),
        ({"capacity": 9}, False),
        ({"vehicles": 2}, False),
    ],
    ids=["room", "matrix", "full", "tight fleet"],
)
def test_a_large_instance_assembles_or_falls_back_on_one_cooling(changes, assembles, threads):
    instance = timed_instance(**changes)
    with mock.patch.object(edge_assembly, "in_rounds", wraps=edge_assembly.in_rounds) as in_rounds:
        first, again = (hvrp.solve(instance, iterations=110_000, threads=threads) for _ in "12")
    assert (in_rounds.called, first.iterations) == (assembles, 110_000)
    assert first.plan == again.plan
    assert hvrp.check(instance, first.plan) == []


def test_the_time_for_setting_up_is_not_taken_from_the_first_plan():
    """A plan that was never annealed has room to spare, however full its routes should be."""
    budget = Budget(10.0, None)
    budget.elapsed = lambda: 2.0
    annealer = Annealer(Encoding(timed_instance(100)), budget, sisr.Parameters()).whole
    with (
        mock.patch.object(Annealer, "runs", side_effect=InterruptedError) as run,
        pytest.raises(InterruptedError),
    ):
        edge_assembly.search(annealer, 8000)  # for ten runs
    assert run.call_args.args[1].begin == pytest.approx(0.2)


def test_edge_assembly_shortens_the_best_plan():
    instance = timed_instance(100)
    annealer, runs = members_of(instance, [[]] * 20)
    annealer.budget.iterations = 20_000
    best = edge_assembly.in_rounds(annealer, sorted(runs, key=lambda plan: plan.rank), 0.0, 1.0)
    assert best.distance < 0.99 * min(plan.distance for plan in runs)
    assert annealer.budget.best().distance == pytest.approx(best.distance)


@pytest.mark.parametrize("name", ["start_temperature", "warm_temperature", "end_temperature"])
def test_edge_assembly_heeds_each_temperature(name):
    usual, hotter = (
        hvrp.solve(timed_instance(), iterations=110_000, **given) for given in ({}, {name: 1.2})
    )
    assert usual.plan != hotter.plan


def test_a_stop_while_plans_take_links_hands_in_the_best():
    instance, turn = timed_instance(), Assembler.turn
    budget = Budget(None, 110_000)

    def stopping(*arguments):
        budget.stop.set()
        return turn(*arguments)

    with mock.patch.object(Assembler, "turn", stopping):
        sisr.search(Encoding(instance), budget, sisr.Parameters())
    assert budget.done < 50_000
    assert (hvrp.check(instance, budget.best()), budget.best().unserved) == ([], ())
