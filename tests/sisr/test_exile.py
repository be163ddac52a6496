"""Setting a best plan aside."""

import numpy as np
import pytest

import hvrp
from hvrp.sisr import exile
from hvrp.sisr.exile import Exile
from hvrp.sisr.population import Member, Members

NEEDS = 20
OTHERS = [21, 22, 23, 24, 25]


def member(distance, family):
    """Plans of a family differ in one successor, and others in all."""
    successor = np.full(NEEDS, family)
    successor[0] = distance
    return Member((0,), distance, np.zeros(0), successor)


def exile_of(others=OTHERS):
    """The best plan has 10, and its relative 11."""
    population = Members(20)
    for one in (member(10, 0), member(11, 0), *(member(each, each) for each in others)):
        population.add(one)
    return Exile(population)


def after(exiled, through):
    exiled.review(through, 0.0)
    return [one.distance for one in exiled.population.members]


def test_a_best_plan_leaves_with_its_relatives_and_alone_comes_back():
    exiled = exile_of()
    assert after(exiled, 0.39) == [10, 11, *OTHERS]
    assert after(exiled, 0.41) == OTHERS
    assert after(exiled, 0.79) == OTHERS
    assert after(exiled, 0.81) == after(exiled, 0.99) == [10, *OTHERS]
    assert exiled.population.gaps(member(21, 21)).tolist() == [NEEDS, 0, *[NEEDS] * 4]


def test_only_relatives_that_are_no_shorter_are_barred_and_only_meanwhile():
    exiled, children = exile_of(), (member(12, 0), member(10, 0), member(9, 0), member(12, 1))
    assert not any(map(exiled.bars, children))
    after(exiled, 0.5)
    assert [*map(exiled.bars, children)] == [True, True, False, False]
    after(exiled, 0.9)
    assert not any(map(exiled.bars, children))


def test_only_a_new_record_follows_it_and_only_after_it_has_stood():
    exiled = exile_of([*OTHERS, 26])
    after(exiled, 0.4)
    assert after(exiled, 0.55) == [*OTHERS, 26]
    exiled.population.add(member(9, 1))
    assert after(exiled, 0.6) == after(exiled, 0.69) == [9, *OTHERS, 26]
    assert after(exiled, 0.71) == [*OTHERS, 26]
    assert after(exiled, 0.81) == [9, 10, *OTHERS, 26]


def test_it_stays_if_too_few_would_be_left():
    assert after(exile_of(OTHERS[:4]), 0.5) == [10, 11, *OTHERS[:4]]


@pytest.mark.parametrize("until", [exile.UNTIL, 1.0], ids=["in time", "cut short"])
def test_a_search_ends_with_every_plan_back(monkeypatch, until):
    seen, review = [], Exile.review

    def watched(self, through, apart):
        review(self, through, apart)
        seen.extend((self, plan.distance) for plan in self.plans)

    monkeypatch.setattr(Exile, "review", watched)
    monkeypatch.setattr(exile, "UNTIL", until)
    result = hvrp.solve(hvrp.load("rs50"), iterations=200_000, seed=1)
    exiled, shortest = seen[-1]
    assert not exiled.plans
    assert result.plan.distance - 1e-6 <= exiled.population.members[0].distance <= shortest
