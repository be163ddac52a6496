"""How a large plan is annealed, which depends on the budget and on how long its routes are."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hvrp.kernels.strings import Parameters
from hvrp.sisr.annealer import Stage, scaled

FEWEST_EPOCHS = 20  # of a cooling that is not hurried
MOLTEN = 0.1  # the share of a cooling that lies above melting
FROZEN_EPOCHS, MOST_FROZEN = 10, 0.5  # ... and below freezing: so many epochs, up to this share
FREEZING = 0.1  # in the plan's distance per need
HIGHEST_MELTING, HIGHEST_FREEZING = 2.0, 0.3  # a far centre adds distance, but no disorder


class Regime(NamedTuple):
    """The first four multiply the `Parameters` that they name."""

    removed: float
    longest_string: float
    split: float
    new_route: float
    elsewhere: float  # see `Recreation`
    reserve: float
    steady: float  # see `Annealing`
    melting: float  # in the plan's distance per need; above it, a plan keeps nothing of value

    def adjusted(self, parameters: Parameters) -> Parameters:
        return scaled(parameters, self.removed, self.longest_string)._replace(
            split=self.split * parameters.split,
            new_route=self.new_route * parameters.new_route,
        )

    def stage(self, whole: Stage, per_need: float, epoch: int, epochs: int) -> Stage:
        """One epoch of a cooling that hurries through what is too hot or too cold to matter.

        `per_need` is the plan's distance per need, in the unit of temperature.
        """
        melting = min(self.melting * per_need, HIGHEST_MELTING)
        freezing = min(FREEZING * per_need, HIGHEST_FREEZING)
        between = [min(max(each, whole.cold), whole.hot) for each in (melting, freezing)]
        levels = [math.log(each) for each in (whole.hot, *between, whole.cold)]
        turns = 0, MOLTEN * epochs, epochs - min(FROZEN_EPOCHS, MOST_FROZEN * epochs), epochs
        hot, cold = map(math.exp, np.interp([epoch, epoch + 1], turns, levels))
        begin, end = np.interp([epoch, epoch + 1], [0, epochs], [whole.begin, whole.end])
        return Stage(begin, end, hot, cold, 0.0, self.steady, self.elsewhere, self.reserve)


# Short routes are full, so a gain needs small trades among many of them.
SHORT = Regime(0.9, 0.45, 1.7, 1.7, elsewhere=0.75, reserve=0.8, steady=0.66, melting=0.42)
LONG = Regime(1.3, 0.8, 1.4, 1.0, elsewhere=0.7, reserve=0.8, steady=0.0, melting=1.7)
# Those two pay only where there is time to converge.
HURRIED = Regime(0.8, 1.0, 1.0, 1.0, elsewhere=0.0, reserve=0.0, steady=0.0, melting=1.7)


def regime_of(long_routes: bool, epochs: int) -> Regime:
    if epochs < FEWEST_EPOCHS:
        return HURRIED
    return LONG if long_routes else SHORT
