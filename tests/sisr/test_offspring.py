"""sisr's quick children."""

import numpy as np
import pytest

import hvrp
from hvrp import sisr
from hvrp.encoding.encoding import Encoding
from hvrp.search.budget import Budget
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.offspring import Offspring
from hvrp.sisr.population import Population, member_in
from tests.makers import printed_without_the_compiler, random_instance


def family(instance, seed=0):
    """One thread's offspring, and two greedy plans."""
    encoding = Encoding(instance)
    annealer = Annealer(encoding, Budget(None, 1, seed), sisr.Parameters(two_opt=0)).whole
    states = [annealer.repaired(encoding.new_best().genes) for _ in range(2)]
    plans = [member_in(annealer, state) for state in states]
    return encoding, Offspring(annealer, plans[0], 0), *plans


def routes_of(encoding, genes):
    return {(encoding.kind_of(r), *needs) for r, needs in encoding.flights(genes)[0].items()}


@pytest.mark.parametrize("metric", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_a_child_breaks_no_rule_and_loses_no_need(seed, metric):
    instance = random_instance(seed, 14, metric).replace(vehicles=1 + seed % 4)
    encoding, offspring, base, donor = family(instance, seed)
    for _ in range(20):
        offspring.crossed(base, donor)
        genes = offspring.annealer.genes(offspring.state)
        flights, waiting = encoding.flights(genes)
        named = [*waiting, *(need for needs in flights.values() for need in needs)]
        assert sorted(named) == list(range(encoding.needs))
        plan = encoding.plan(genes)
        assert {broken.rule for broken in hvrp.check(instance, plan)} <= {"unserved"}
        assert plan.distance == pytest.approx(offspring.state.tally["distance"][0])


def test_a_child_has_routes_of_both_parents_and_its_new_routes_are_annealed():
    encoding, offspring, base, donor = family(hvrp.load("arc105"))
    mine, theirs = routes_of(encoding, base.genes), routes_of(encoding, donor.genes)
    mixed = focused = 0
    for _ in range(50):
        changed = set(offspring.crossed(base, donor).tolist())
        routes = routes_of(encoding, offspring.annealer.genes(offspring.state))
        assert all(route[1] in changed for route in routes - mine - theirs)
        mixed += bool(routes & (mine - theirs) and routes & (theirs - mine))
        focused += len(changed) < 70
    assert min(mixed, focused) >= 25


def test_a_plan_crossed_with_itself_stays_as_it_is_but_still_gets_shorter():
    encoding, offspring, plan, _ = family(hvrp.load("arc105"))
    assert len(offspring.crossed(plan, plan)) == 1
    child = offspring.annealer.genes(offspring.state)
    assert routes_of(encoding, child) == routes_of(encoding, plan.genes)
    population = Population(1)
    population.admit(plan)
    offspring.generate(population, 777)
    assert offspring.done == 777
    assert max(child.distance for child in offspring.children) < plan.distance


def test_threads_keep_a_seeds_plan_and_the_budget():
    instance = hvrp.load("ar110").first_sites(50)
    runs = [hvrp.solve(instance, iterations=40_001, seed=s, threads=2) for s in (0, 1, 0)]
    assert runs[0].plan == runs[2].plan
    assert runs[0].history.distance.tolist() != runs[1].history.distance.tolist()
    assert {run.iterations for run in runs} == {40_001}


@pytest.mark.parametrize("entries", [2**11, 2**17])
def test_the_pool_receives_the_routes_of_children_even_if_first_runs_fill_it(monkeypatch, entries):
    monkeypatch.setattr(sisr.strategy, "POOL_ENTRIES", entries)
    encoding, budget, pooled = Encoding(hvrp.load("ar110")), Budget(None, 100_000), {}
    sisr.search(encoding, budget, sisr.Parameters(), pooled=pooled)
    founded = min(distance for _, done, distance, _ in budget.history if done <= 19_000)
    assert min(column.seen_in for column in pooled.values()) < founded - 1
    served = np.concatenate([column.needs for column in pooled.values()])
    assert set(served.tolist()) == set(range(encoding.needs))


def some_children():
    _, offspring, base, donor = family(hvrp.load("arc105").first_sites(25))
    return [offspring.crossed(base, donor).tolist() for _ in range(10)]


def test_children_are_the_same_without_the_compiler():
    printed = printed_without_the_compiler(__name__, "t.some_children()")
    assert printed == ("", f"{some_children()}\n")
