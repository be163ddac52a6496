"""The population of the quick children."""

from collections import Counter

import numpy as np
import pytest

import hvrp
from hvrp import sisr
from hvrp.encoding.encoding import Encoding
from hvrp.kernels.layout import NONE
from hvrp.search.budget import Budget
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.niches import Niches
from hvrp.sisr.population import Member, Population

SITES = 12  # whose groups take more than one byte
ENCODING = Encoding(
    hvrp.Instance(
        coordinates=[(site, 0) for site in range(SITES + 1)],
        supplies=[0] + [1] * SITES,
        casualties=[0] + [1] * SITES,
        capacity=100,
        transport_seats=10,
        rescue_vehicles=2,
        rescue_seats=10,
    )
)
ANNEALER = Annealer(ENCODING, Budget(None, 1), sisr.Parameters())


def member(distance, rescued, missing=0):
    """Site k has the needs 2k and 2k + 1. The distance also makes the plan differ from others."""
    successor = np.full(ENCODING.needs, NONE)
    for site in set(range(SITES)) - set(rescued):
        successor[2 * site] = 2 * site + 1
    successor[-1] = distance
    return Member((missing,), distance, ENCODING.new_genes(), successor)


def niches(room, *members):
    founders = Population(room)
    for one in members:
        founders.admit(one)
    return Niches(founders, ANNEALER)


def distances(population):
    return [one.distance for one in population.members]


def test_plans_are_alike_by_the_share_of_sites_that_both_rescue_from():
    members = member(1, [0, 10]), member(2, [0, 3, 9, 10]), member(3, []), member(4, [])
    assert niches(4, *members).likeness().tolist() == [
        [1, 0.5, 0, 0],
        [0.5, 1, 0, 0],
        [0, 0, 1, 1],
        [0, 0, 1, 1],
    ]


@pytest.mark.parametrize(("room", "through", "last"), [(90, 0.5, 92), (90, 1, 90), (50, 0.5, 50)])
def test_an_unusual_plan_outlives_a_shorter_one_early_in_a_long_search(room, through, last):
    population = niches(room, *(member(distance, [0]) for distance in range(1, room + 1)))
    population.add(member(room + 2, [5]))
    population.thin(through)
    assert (distances(population), population.bar) == ([*range(1, room), last], last)


def test_incomplete_founders_are_dropped_and_keep_no_others_out():
    population = niches(3, member(10, [1], missing=1), member(9, [2]))
    assert distances(population) == [9]
    assert population.bar == 9 + ANNEALER.scale
    population.add(member(10, [1]))
    assert distances(population) == [9, 10]


def test_a_plan_mostly_pairs_with_its_like_and_with_itself_only_if_alone():
    random, members = np.random.default_rng(0), [member(k, [k % 2]) for k in range(1, 5)]
    population = niches(4, *members)
    pairs = Counter(tuple(one.distance for one in population.pair(random)) for _ in range(50_000))
    assert set(pairs) == {(a, b) for a in range(1, 5) for b in range(1, 5) if a != b}
    assert sum(count for (a, b), count in pairs.items() if a % 2 == b % 2) > 30_000
    assert sum(count for (a, _), count in pairs.items() if a == 1) > 35_000
    assert [one.distance for one in niches(4, members[0]).pair(random)] == [1, 1]
