import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.layout import NONE
from hvrp.sisr.population import Member, Population, member_of
from tests.makers import line_instance


def member(distance, successor, missing=0):
    return Member((missing,), distance, np.array([distance]), np.array(successor))


def distances(population):
    return [one.distance for one in population.members]


def test_successors_end_with_the_route():
    encoding = Encoding(line_instance())
    best = encoding.new_best()
    best.genes[:] = encoding.genes({1: [2, 0], 2: [1]}, range(3, encoding.needs))
    assert member_of(best, encoding.needs).successor[:3].tolist() == [NONE, NONE, 0]


def test_what_a_longer_record_left_behind_gives_no_successor():
    encoding = Encoding(line_instance())
    best = encoding.new_best()
    best.genes[:] = encoding.genes({1: [2, 0, 1]}, [])
    best.genes[-2:] = 0, 2
    assert member_of(best, encoding.needs).successor[:3].tolist() == [1, NONE, 0]


def test_a_plan_replaces_the_worse_ones_near_it_and_yields_to_a_better_one():
    population = Population(5)
    for distance, successor in ((10, [1, 1, 1, 1]), (20, [2, 2, 2, 2]), (30, [2, 2, 3, 3])):
        population.admit(member(distance, successor))
    assert population.mean_gap() == (4 + 4 + 2) / 3
    population.admit(member(11, [1, 1, 1, 2]), apart=1)
    assert distances(population) == [10, 20, 30]
    population.admit(member(15, [2, 2, 2, 3]), apart=1)
    assert distances(population) == [10, 15]


def test_serving_more_beats_flying_less_and_the_worst_leaves():
    population = Population(2)
    for one in (member(1, [1], missing=1), member(9, [2]), member(8, [3])):
        population.admit(one)
    assert distances(population) == [8, 9]


def test_two_parents_differ_unless_there_is_only_one():
    population, random = Population(3), np.random.default_rng(1)
    for count in (1, 2, 3):
        population.admit(member(count, [count]))
        pairs = {tuple(one.distance for one in population.parents(random)) for _ in range(9000)}
        numbers = range(1, count + 1)
        assert pairs == {(a, b) for a in numbers for b in numbers if a != b or count == 1}
