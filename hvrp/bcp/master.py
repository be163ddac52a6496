"""The master problem on HiGHS: a share of each known route, such that every row holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from hvrp.bcp import routes as table
from hvrp.bcp.rows import Row, Tables
from hvrp.model.problem import Array
from hvrp.search.highs import Highs

OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "dual_feasibility_tolerance": 1e-8,
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
DUAL, PRIMAL = 1, 4


class Unsolved(Exception):
    """HiGHS gave up on a linear program."""


@dataclass(frozen=True)
class Solution:
    value: float
    routes: Array  # those with a share
    shares: Array
    artificials: Array  # their shares
    duals: Array
    reduced: Array  # of all the master's routes
    slack: Array


def _sparse(matrix: Array) -> tuple[int, Array, Array, Array]:
    line, index = np.nonzero(matrix)
    starts = np.searchsorted(line, np.arange(len(matrix)))
    return len(index), starts.astype(np.int32), index.astype(np.int32), matrix[line, index]


class Master:
    """The first rows are the needs. Artificial variables keep it feasible while routes are lacking.

    Their prices also bound the duals (box stabilisation). There is one for all the other rows, then
    one that meets each need, then one that takes back each need that is met too often.
    """

    def __init__(self, rows: Sequence[Row], distance: Array, artificial_prices: Array) -> None:
        self.distance, self.first = distance, len(artificial_prices)
        self.rows, self.routes, self.known = list[Row](), table.blank(0), set[bytes]()
        self.solver, self.work = Highs(**OPTIONS), 0
        self.solver.addVars(self.first, np.zeros(self.first), np.full(self.first, np.inf))
        self.price_artificials(artificial_prices)
        self.add_rows(rows)

    def price_artificials(self, prices: Array) -> None:
        self.artificial_prices = prices
        self.solver.changeColsCost(self.first, np.arange(self.first, dtype=np.int32), prices)

    def _add_rows(self, rows: Sequence[Row]) -> None:
        new, artificials = Tables(rows, len(self.distance)), np.zeros((len(rows), self.first))
        needs = 0 if self.rows else self.first // 2
        artificials[needs:, 0] = np.maximum(new.lower[needs:], 0)
        artificials[:needs, 1 : 1 + 2 * needs] = np.hstack([np.eye(needs), -np.eye(needs)])
        matrix = np.hstack([artificials, new.coefficients(self.routes).T])
        self.solver.addRows(len(rows), new.lower, new.upper, *_sparse(matrix))
        self.solver.setOptionValue("simplex_strategy", DUAL)

    def _run(self) -> bool:
        ran = self.solver.run()
        pivots = self.solver.getInfo().simplex_iteration_count
        self.work += (pivots + 20) * (20_000 + 3 * self.solver.getNumNz())
        return ran

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._add_rows(rows)
        self.rows += rows
        self.tables = Tables(self.rows, len(self.distance))

    def drop_rows(self, dropped: Array) -> None:
        self.solver.deleteRows(int(dropped.sum()), np.flatnonzero(dropped).astype(np.int32))
        self.rows = list(compress(self.rows, ~dropped))
        self.tables = Tables(self.rows, len(self.distance))

    def add_routes(self, routes: Array) -> int:
        """Returns how many were new."""
        new = {key: at for at, key in enumerate(table.keys(routes)) if key not in self.known}
        if count := len(new):
            routes, unlimited = routes[list(new.values())], np.full(count, np.inf)
            lengths, matrix = table.lengths(routes, self.distance), self.tables.coefficients(routes)
            self.solver.addCols(count, lengths, np.zeros(count), unlimited, *_sparse(matrix))
            self.solver.setOptionValue("simplex_strategy", PRIMAL)
            self.routes = table.stacked([self.routes, routes])
            self.known.update(new)
        return count

    def drop_routes(self, dropped: Array) -> None:
        columns = self.first + np.flatnonzero(dropped).astype(np.int32)
        self.solver.deleteCols(len(columns), columns)
        self.solver.setOptionValue("simplex_strategy", DUAL)
        self.known.difference_update(table.keys(self.routes[dropped]))
        self.routes = self.routes[~dropped]

    def solve(self) -> Solution:
        for _ in range(2):
            if self._run() and self.solver.is_optimal:
                break
            self.solver.clearSolver()
            self.solver.setOptionValue("simplex_strategy", DUAL)
        else:
            raise Unsolved
        found, first = self.solver.getSolution(), self.first
        shares, level = np.array(found.col_value), np.array(found.row_value)
        used = shares[first:] > 1e-7
        return Solution(
            self.solver.getObjectiveValue(),
            self.routes[used],
            shares[first:][used],
            shares[:first],
            np.array(found.row_dual),
            np.array(found.col_dual)[first:],
            np.minimum(level - self.tables.lower, self.tables.upper - level),
        )

    def value_with(self, row: Row, pivots: int) -> float:
        """An estimate of the value with one more row, over the same routes."""
        basis = self.solver.getBasis()
        self._add_rows([row])
        self.solver.setOptionValue("simplex_iteration_limit", pivots)
        value = self.solver.getObjectiveValue() if self._run() else 0.0
        self.solver.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        self.solver.deleteRows(1, np.array([len(self.rows)], np.int32))
        self.solver.setBasis(basis)
        return float(value)
