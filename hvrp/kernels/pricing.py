"""Prices of the needs, near the duals of the linear program over a pool.

A route is flown exp((its needs' prices - its length) / softness) times. Each price in turn is set
so that its need is served once. That is far quicker than the simplex method.
"""

from __future__ import annotations

import math

from hvrp.kernels.jit import kernel
from hvrp.model.problem import Array

OVERSHOOT = 1.5  # with which the prices settle sooner
GREATEST = 50.0  # of an exponent, so that nothing overflows


@kernel
def balance(
    start: Array, routes: Array, price: Array, flown: Array, softness: float, sweeps: int
) -> None:
    """Move `price`. Those that serve a need are `routes[start[need] : start[need + 1]]`.

    `flown` brings each route's reduced cost, and is then scratch.
    """
    for route in range(len(flown)):
        flown[route] = math.exp(min(-flown[route] / softness, GREATEST))
    for _ in range(sweeps):
        for need in range(len(price)):
            served = math.exp(-GREATEST)
            for at in range(start[need], start[need + 1]):
                served += flown[routes[at]]
            step = -OVERSHOOT * math.log(served) * (start[need] < start[need + 1])
            price[need] += softness * step
            factor = math.exp(step)
            for at in range(start[need], start[need + 1]):
                flown[routes[at]] *= factor
