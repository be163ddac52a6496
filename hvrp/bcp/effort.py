"""What all the nodes of one search share: settings, memory, the best plan, and the clock."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hvrp.bcp.incumbent import Incumbent
from hvrp.bcp.kernels.layout import Network
from hvrp.bcp.labelling import Labeller
from hvrp.bcp.network import networks_of
from hvrp.bcp.routes import RESCUE, TRANSPORT
from hvrp.bcp.rows import Flow, Row, need_rows, only, set_of
from hvrp.model.problem import Array

LABELS, OPEN_NODES = 0.3, 0.25  # shares of the memory: for each kind's labels, and for the tree


class Parameters(NamedTuple):
    remembered: int = 8  # neighbours, at first
    capacity_cuts: bool = True
    subset_cuts: bool = True
    enumeration: bool = True
    megabytes: float = 2000.0


class OutOfBudget(Exception):
    """Ends the search wherever it is. The bound that was last published stands."""


@dataclass
class Node:
    """A part of the search, and all that is known about it."""

    bound: float
    rows: list[Row]
    routes: Array  # to begin the master with
    networks: list[Network]
    duals: Array  # of the needs, those that have promised the best bound
    listed: Array | None = None  # all the routes that a better plan could have
    fixed_at: float = math.inf  # the gap when legs were last ruled out
    depth: int = 0

    @property
    def megabytes(self) -> float:
        arrays = [self.routes, *(a for each in self.networks for a in (each.until, each.bit))]
        arrays += [] if self.listed is None else [self.listed]
        return sum(array.nbytes for array in arrays) / 2**20


class Effort:
    def __init__(self, best: Incumbent, settings: Parameters) -> None:
        self.best, self.settings, self.budget = best, settings, best.budget
        encoding, self.size = best.encoding, len(best.distance)
        self.networks = networks_of(encoding, best.longest, settings.remembered)
        self.labellers = [
            Labeller(kind, network, LABELS * settings.megabytes, self.look)
            for kind, network in enumerate(self.networks)
            if network.calls[2:].any()
        ]
        self.needs = np.isin(np.arange(2 * self.size), best.needs).reshape(-1, 2)
        # A best plan has no flight that meets no need.
        most = len(best.needs), int(self.needs[:, 1].sum())
        self.fleet = [min(a.count, n) for a, n in zip(encoding.problem.fleet, most, strict=True)]
        self.weighs = False  # whether exact pricing must mind the load; until then it is relaxed
        self.exact_work = 0  # of the last complete search
        self.guided_until = 0  # the work at which the next one is due
        self.other_work = 0  # than that of the labellers
        self.elsewhere = math.inf  # the least bound of the nodes that wait

    @property
    def work(self) -> int:
        """In about nanoseconds. Choices go by this and not by the clock, so that runs repeat."""
        return self.other_work + sum(labeller.work for labeller in self.labellers)

    def look(self) -> None:
        budget = self.budget
        if budget.seconds:
            budget.spent = budget.elapsed() / budget.seconds
        if budget.watch:
            budget.watch()
        if budget.is_over(1):
            raise OutOfBudget

    def count_round(self) -> None:
        budget = self.budget
        if budget.iterations:
            budget.spent = budget.done / budget.iterations
            if budget.done >= budget.iterations:
                raise OutOfBudget
        budget.done += 1
        self.look()

    def raise_bound(self, node: Node, bound: float) -> None:
        node.bound = max(node.bound, bound)
        self.best.publish(min(node.bound, self.elsewhere))

    def _rows(self) -> Iterator[Row]:
        yield from need_rows(self.size, self.best.needs)
        for kind in (TRANSPORT, RESCUE):
            yield Flow(set_of(self.size, slice(1, None)), only(kind), upper=self.fleet[kind])
            # Where a call need not meet a need, nothing else keeps the kind to one visit.
            idle = self.networks[kind].calls[::2] & ~(self.needs[:, 0] & (kind == TRANSPORT))
            for site in np.flatnonzero(idle[1:]) + 1:
                yield Flow(set_of(self.size, site), only(kind), upper=1)

    def root(self, routes: Array) -> Node:
        """Its first bound: every site that has a need is flown to from somewhere."""
        legs = np.where(np.eye(self.size, dtype=bool), np.inf, self.best.distance)
        bound = float(legs.min(axis=0)[self.needs.any(axis=1)].sum())
        duals = np.full(
            len(self.best.needs), (self.best.value - self.best.paid) / len(self.best.needs)
        )
        return Node(bound, list(self._rows()), routes, self.networks, duals)
