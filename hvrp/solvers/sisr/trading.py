"""Shortening a plan with pooled routes, where set partitioning has no bound to go by.

With casualties, the pool's linear bound is some 3% off, and HiGHS finds nothing in time. But few
routes fit together exactly, so the likely trades can simply be tried.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.bits import WORD
from hvrp.kernels.layout import RESCUE, TRANSPORT
from hvrp.kernels.pool import need_keys
from hvrp.kernels.records import new_table
from hvrp.kernels.trades import DEEPEST, OFFER, Offers, Trades, find_trade, new_trades
from hvrp.model.problem import KINDS, Array
from hvrp.solvers.sisr.partition import Column, chromosome

RARITY, COMMON = 3.0, 500  # the pooled route of rank k has the rarity RARITY * log(1 + k / COMMON)
FIRST_ALLOWANCE, WIDENING = 5.0, 1.3


def columns_of(encoding: Encoding, genes: Array) -> list[Column]:
    data, columns = encoding.data, []
    for route, needs in encoding.flights(genes)[0].items():
        sites = np.array([0, *data.need["site"][needs], 0])
        legs = data.distance[sites[:-1], sites[1:]][sites[:-1] != sites[1:]]  # riders have none
        kind = 1 + KINDS.index(encoding.kind_of(route))
        columns.append(Column(0.0, float(legs.sum()), kind, np.array(needs)))
    return columns


def _offers(columns: list[Column], keys: Array) -> Offers:
    route, sizes = new_table(len(columns), OFFER), [len(column.needs) for column in columns]
    needs = np.concatenate([column.needs for column in columns]).astype(np.uint32)
    route["end"] = np.cumsum(sizes)
    route["begin"] = route["end"] - sizes
    route["kind"] = [column.kind for column in columns]
    route["length"] = [column.length for column in columns]
    route["key"] = np.bitwise_xor.reduceat(keys[needs], route["begin"])
    route["rarity"] = RARITY * np.log1p(np.arange(len(columns)) / COMMON)
    return Offers(route, needs)


def _routes_by_need(offers: Offers) -> Array:
    """The route of each of `offers.needs`."""
    return np.repeat(np.arange(len(offers.route)), offers.route["end"] - offers.route["begin"])


def _new_trades(needs: int, offers: Offers, steps: int) -> Trades:
    serves = np.zeros((needs, -(-len(offers.route) // WORD) * WORD), bool)
    serves[offers.needs, _routes_by_need(offers)] = True
    return new_trades(np.packbits(serves, 1, "little").view("<u8"), steps)


def traded(encoding: Encoding, pooled: Iterable[Column], genes: Array, steps: int) -> Array | None:
    """A shorter plan than `genes`, which must serve every need, if `steps` find one.

    Trades of few routes come first, and those with routes that were seen in the shortest plans.
    """
    columns = sorted(pooled, key=lambda column: column.seen_in)
    if not columns:
        return None
    keys = need_keys(encoding.needs).view(np.int64)
    offers, fleet = _offers(columns, keys), (TRANSPORT, RESCUE)
    trades, allowance = _new_trades(encoding.needs, offers, steps), FIRST_ALLOWANCE
    plan = first = columns_of(encoding, genes)
    while trades.steps[0] > 0 and allowance < 2 * DEEPEST:
        own, kinds = _offers(plan, keys), [column.kind for column in plan]
        trades.owner[own.needs], trades.seen["key"] = _routes_by_need(own), 0
        spare = (len(encoding.routes_of_kind(kind)) - kinds.count(kind) for kind in fleet)
        if depth := find_trade(offers, own, trades, allowance, *spare):
            plan = [column for k, column in enumerate(plan) if not trades.given_up[depth, k]]
            plan += [columns[k] for k in trades.level["taken"][1 : depth + 1]]
        else:
            allowance *= WIDENING
    return None if plan is first else chromosome(encoding, plan)
