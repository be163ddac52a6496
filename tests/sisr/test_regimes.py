"""The temperatures and settings of a large plan's cooling."""

from itertools import pairwise

import pytest

from hvrp.sisr import Parameters
from hvrp.sisr.annealer import Stage
from hvrp.sisr.regimes import LONG, SHORT

WHOLE = Stage(0.2, 1.0, hot=4.5, cold=0.03)


@pytest.mark.parametrize("whole", [WHOLE, WHOLE._replace(hot=0.1)], ids=["fresh", "warm start"])
@pytest.mark.parametrize("per_need", [0.0, 1.0, 1e9])
@pytest.mark.parametrize("epochs", [2, 125])
def test_epochs_fill_the_stage_and_never_heat(whole, per_need, epochs):
    stages = [LONG.stage(whole, per_need, epoch, epochs) for epoch in range(epochs)]
    ends = stages[0].begin, stages[-1].end, stages[0].hot, stages[-1].cold
    assert ends == pytest.approx(whole[:4])
    assert all((one.end, one.cold) == (two.begin, two.hot) for one, two in pairwise(stages))
    assert all(stage.cold <= stage.hot for stage in stages)


def test_a_regime_keeps_off_what_the_user_turned_off():
    mine = SHORT.adjusted(Parameters(removed=20.0, split=0.0, new_route=0.0))
    assert (mine.split, mine.new_route) == (0, 0)
