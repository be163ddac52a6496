"""Slack induction by string removals, the default solver. See docs/sisr.md."""

from hvrp.kernels.strings import Parameters
from hvrp.sisr.strategy import search
from hvrp.sisr.warm_up import warm_up

__all__ = ["Parameters", "search", "warm_up"]
