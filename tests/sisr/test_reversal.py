"""Reversals, judged by the checker."""

import numba
import numpy as np
import pytest
from hypothesis import given, settings

import hvrp
from hvrp.encoding.encoding import Encoding
from hvrp.kernels import undo
from hvrp.kernels.chromosome import decode, encode
from hvrp.kernels.insertion import repair
from hvrp.kernels.rng import new_rng
from hvrp.sisr.kernels import fullness, reversal
from tests.makers import line_instance, random_instance, route, seeds

_reversal, _commit, _gathered = (
    (lambda f: numba.njit(_nrt=False)(lambda arguments: f(*arguments)))(function)
    for function in (reversal.try_reversal, undo.commit, fullness.gathered)
)


class Trial:
    def __init__(self, instance, routes=()):
        self.encoding = encoding = Encoding(instance)
        self.data, self.state, self.accepted = (
            encoding.with_neighbours(12, 0.0),
            encoding.new_state(),
            encoding.new_state(),
        )
        decode(self.data, self.state, encoding.genes_of(routes))
        repair(self.data, self.state, new_rng(1))
        _commit((self.data, self.state, self.accepted))

    def plan(self):
        genes = self.encoding.new_genes()
        encode(self.data, self.state, genes)
        return self.encoding.plan(genes)

    def reversal(self, need, allowed):
        _reversal((self.data, self.state, self.accepted, need, allowed))


@settings(max_examples=150)
@given(seeds)
def test_a_move_keeps_the_rules_and_adds_less_than_allowed(seed):
    trial = Trial(random_instance(seed, 14, roomy=seed % 2))
    for need in np.flatnonzero(trial.state.stop["route"][: trial.encoding.needs]).tolist():
        before, allowed = trial.plan(), float(need % 4 * 10)
        trial.reversal(need, allowed)
        after = trial.plan()
        assert hvrp.check(trial.encoding.problem, after) == []
        assert after.unserved == before.unserved
        assert after.distance <= before.distance + allowed + 1e-9
        assert trial.state.tally["distance"][0] == pytest.approx(after.distance, abs=1e-9)


def test_a_reversal_straightens_a_route():
    square = [(0, 0), (0, 3), (4, 0), (4, 3)]
    instance = hvrp.Instance(coordinates=square, supplies=[0, 1, 1, 1], capacity=9)
    trial = Trial(instance, [route("transport", 1, 2, 3)])
    assert trial.plan().distance == 16
    trial.reversal(0, 0.0)
    assert trial.plan().distance == 14


def test_gathering_is_the_gain_in_squared_shares_of_a_load():
    instance = line_instance(casualties=[0] * 4)
    spread = Trial(instance, [route("transport", 1, 2), route("transport", 3)])
    decode(spread.data, spread.state, spread.encoding.genes_of([route("transport", 1, 2, 3)]))
    assert _gathered((spread.state, spread.accepted)) == pytest.approx(1 - 0.5**2 - 0.5**2)
