"""Branch-cut-and-price: a plan, and a bound that no plan can beat. See docs/bounds.md."""

from hvrp.bcp.effort import Parameters
from hvrp.bcp.search import refuse_early, search, warm_up

__all__ = ["Parameters", "refuse_early", "search", "warm_up"]
