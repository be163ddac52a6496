"""Slack induction by string removals, the default solver."""

from hvrp.kernels.strings import Parameters
from hvrp.sisr.strategy import LARGE as LARGE
from hvrp.sisr.strategy import may_borrow as may_borrow
from hvrp.sisr.strategy import search

__all__ = ["Parameters", "search"]
