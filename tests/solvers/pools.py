"""Pools of given routes, and what brute force makes of them."""

import itertools

import numpy as np

import hvrp
from hvrp import sisr
from hvrp.encoding.encoding import Encoding
from hvrp.kernels.layout import TRANSPORT
from hvrp.search.budget import Budget
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.kernels.pool import mark


def deliveries(places, **more):
    supplies = [0] + [1] * len(places)
    return hvrp.Instance(coordinates=[(0, 0), *places], supplies=supplies, capacity=100, **more)


def length(encoding, needs):
    way = [0, *encoding.data.need["site"][list(needs)], 0]
    return sum(encoding.data.distance[leg] for leg in itertools.pairwise(way))


def with_pool(instance, routes):
    """An annealer whose pool has just these transport routes."""
    encoding = Encoding(instance)
    annealer = Annealer(encoding, Budget(None, 1), sisr.Parameters(), len(routes) + 2).whole
    pool, at = annealer.pools[0], 0
    for entry, needs in zip(pool.entry, routes, strict=False):
        entry.at, entry.size, entry.kind = at, len(needs), TRANSPORT
        entry.length, entry.marks = length(encoding, needs), sum(set(map(mark, needs)))
        pool.needs[at : at + len(needs)], at = needs, at + len(needs)
    pool.used[:] = len(routes), at
    return annealer


def shortest(encoding, routes, left):
    fitting = [route for route in routes if left and min(left) in route and set(route) <= left]
    ways = [length(encoding, r) + shortest(encoding, routes, left - set(r)) for r in fitting]
    return min(ways, default=np.inf if left else 0.0)
