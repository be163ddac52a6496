"""From an instance's sites to the table of needs that kernels route."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hvrp.kernels.layout import NEED, NONE, RESCUE, SLACK, TRANSPORT
from hvrp.kernels.records import new_table
from hvrp.model.instance import Instance
from hvrp.model.problem import Array


class Piece(NamedTuple):
    """A site's "supplies" or its "casualties"."""

    site: int
    need: str
    amount: float


def pieces_of(instance: Instance) -> Iterator[Piece]:
    for site in range(1, instance.sites + 1):
        if instance.needs_delivery(site):
            yield Piece(site, "supplies", float(instance.supplies[site]))
        if instance.casualties[site]:
            yield Piece(site, "casualties", float(instance.casualties[site]))


def need_table(instance: Instance, pieces: list[Piece], routes: int) -> Array:
    """One NEED record per piece, then one for each end of each route."""
    whole = new_table(len(pieces) + 2 * routes, NEED)
    table, starts, ends = whole[: len(pieces)], whole[len(pieces) :: 2], whole[len(pieces) + 1 :: 2]
    whole["partner"] = NONE
    starts["opens"], starts["closes"] = instance.windows[0, 0], np.inf
    ends["opens"], ends["closes"] = -np.inf, instance.windows[0, 1] + SLACK
    sites = np.array([piece.site for piece in pieces], int)
    amount = np.array([piece.amount for piece in pieces], float)
    delivery = np.array([piece.need == "supplies" for piece in pieces], bool)
    table["site"], table["service"] = sites, instance.service[sites]
    table["opens"], table["closes"] = instance.windows[sites, 0], instance.windows[sites, 1] + SLACK
    table["supplies"], table["casualties"] = amount * delivery, amount * ~delivery
    table["tier"], table["amount"] = delivery, np.where(delivery, 1, amount)
    table["kinds"] = np.where(delivery, TRANSPORT, TRANSPORT | RESCUE)
    # A transport helicopter that lands where supplies are due delivers them.
    table["kinds"][~delivery & (instance.supplies[sites] > 0)] = RESCUE
    pairs = np.flatnonzero(sites[:-1] == sites[1:])
    table["partner"][pairs], table["partner"][pairs + 1] = pairs + 1, pairs
    return whole
