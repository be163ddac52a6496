"""Orders of insertion that put the sites first which are hard to fit in late.

Any one such order keeps leading to the same plans. So there are many, each with its own noise,
and the plain orders are still drawn now and then.
"""

from __future__ import annotations

import numpy as np

from hvrp.kernels.layout import Data
from hvrp.model.problem import Array
from hvrp.sisr.kernels.orders import Orders

ORDERS = 64
PLAIN_DRAWS = 2  # multiplies the draws of the plain orders; each new order has one
# What makes a site hard, all in standard deviations.
FAR, CASUALTIES, NARROW, NOISE = 1.0, 0.9, 0.6, 0.7


def _standard(values: Array) -> Array:
    return np.asarray((values - values.mean()) / (values.std() or 1.0))


def hardness(data: Data) -> Array:
    """Of each need."""
    need = data.need[: data.needs]
    casualties = np.bincount(need["site"], need["casualties"])[need["site"]]
    width = need["closes"] - need["opens"]
    width = np.minimum(width, 2 * width[np.isfinite(width)].max(initial=1.0))
    return np.asarray(
        FAR * _standard(data.distance[0, need["site"]])
        + CASUALTIES * _standard(casualties)
        - NARROW * _standard(width)
    )


def with_hard_first(plain: Orders, data: Data, random: np.random.Generator) -> Orders:
    """A site's two needs share their noise, and so tend to be inserted together."""
    sites = data.need["site"][: data.needs]
    noise = random.normal(0, NOISE, (ORDERS, len(data.distance)))[:, sites]
    rank = (noise - hardness(data)).argsort(kind="stable").argsort()
    drawn = np.append(plain.drawn.repeat(PLAIN_DRAWS), len(plain.rank) + np.arange(ORDERS))
    return plain._replace(rank=np.vstack((plain.rank, rank)), drawn=drawn)
