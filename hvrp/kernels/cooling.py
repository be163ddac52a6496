"""The schedule of simulated annealing."""

from __future__ import annotations

import numpy as np

from hvrp.kernels.jit import inline
from hvrp.kernels.layout import Span
from hvrp.kernels.rng import Rng, uniform


@inline
def share_spent(span: Span, step: int) -> float:
    return min(span.origin + step * span.slope, 1.0)


@inline
def temperature_at(hot: float, cold: float, spent: float) -> float:
    return float(hot * (cold / hot) ** spent)


@inline
def allowance(rng: Rng, temperature: float) -> float:
    """How much worse a plan may be this time, and still be accepted."""
    return float(-temperature * np.log(1 - uniform(rng)))
