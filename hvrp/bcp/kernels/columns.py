"""Between routes and the master's rows: coefficients one way, prices the other.

A route is a row of numbers: its kind, its stops, and at least one 0.
"""

from __future__ import annotations

from hvrp.bcp.kernels.labels import penalties
from hvrp.bcp.kernels.layout import BACKWARD, BITS, Prices
from hvrp.kernels.jit import kernel, lowest_bit, wide
from hvrp.model.problem import Array


@kernel
def count_flows(routes: Array, inside: Array, entering: Array, boarding: Array, out: Array) -> None:
    """Add up each route's coefficients in the flow rows. A table's last index is the row."""
    for number in range(len(routes)):
        kind, here = routes[number, 0], 0
        for place in range(1, routes.shape[1]):
            stop = wide(routes[number, place])
            if not stop:
                break
            site = stop >> 1
            for row in range(inside.shape[1]):
                out[number, row] += entering[kind, row] * (inside[site, row] > inside[here, row])
            if stop & 1:
                for row in range(inside.shape[1]):
                    out[number, row] += boarding[kind, site, row]
            here = site


@kernel
def count_pairs(routes: Array, member: Array, kept: Array, out: Array) -> None:
    """Add up each route's coefficients in the subset-row cuts. `member` begins with the kind."""
    for number in range(len(routes)):
        for word in range((out.shape[1] + BITS - 1) // BITS):
            here, odd = 0, 0
            for place in range(1, routes.shape[1]):
                stop = wide(routes[number, place])
                if not stop:
                    break
                odd &= kept[stop >> 1, here, word]
                here = stop >> 1
                for need in range(1 + (stop & 1)):
                    met = member[routes[number, 0], here, need, word]
                    paired, odd = odd & met, odd ^ met
                    while paired:
                        out[number, word * BITS + lowest_bit(paired)] += 1
                        paired &= paired - 1


@kernel
def charge_sets(inside: Array, worth: Array, sites: Array, leg: Array) -> None:
    """Take each row's `worth` off the legs that enter its set. `sites` is room to work in."""
    for row in range(len(worth)):
        size = 0
        for site in range(len(leg) if worth[row] else 0):
            sites[size] = site
            size += inside[site, row]
        for at in range(size):
            for here in range(len(leg)):
                leg[sites[at], here] -= worth[row]
            for other in range(size):
                leg[sites[at], sites[other]] += worth[row]


@kernel
def reduced_costs(routes: Array, kind: int, prices: Prices, out: Array) -> None:
    """Fill in those of the routes of one kind."""
    for number in range(len(routes)):
        if routes[number, 0] != kind:
            continue
        cost, here, end = 0.0, 0, 1
        while routes[number, end]:
            stop = wide(routes[number, end])
            cost += prices.leg[BACKWARD, here, stop >> 1] + (stop & 1) * prices.boarding[stop >> 1]
            here, end = stop >> 1, end + 1
        cost += prices.leg[BACKWARD, here, 0]
        for word in range(prices.words):
            here, odd = 0, 0
            for place in range(1, end):
                stop = wide(routes[number, place])
                odd &= prices.kept[stop >> 1, here, word]
                here = stop >> 1
                for need in range(1 + (stop & 1)):
                    cost += penalties(prices, word, odd & prices.member[here, need, word])
                    odd ^= prices.member[here, need, word]
        out[number] = cost
