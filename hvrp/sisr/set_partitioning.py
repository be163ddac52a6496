"""Set partitioning on HiGHS: the shortest plan that pooled routes can make."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.layout import RESCUE, TRANSPORT
from hvrp.model.problem import Array
from hvrp.search.highs import Highs
from hvrp.sisr.kernels.pool import Pool, empty

CANDIDATES = 600  # the routes of least reduced cost, among which the integer search chooses

# The bound is tight and the problem small, so HiGHS's heuristics would only take time.
OPTIONS: dict[str, Any] = {
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    },
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_max_nodes": 50,
    "mip_rel_gap": 0.0,
}


class Column(NamedTuple):
    seen_in: float
    length: float
    kind: int
    needs: Array


def column_of(pool: Pool, entry: int) -> Column:
    _key, length, seen_in, at, size, kind = pool.entry.item(entry)
    return Column(seen_in, length, kind, pool.needs[at : at + size].copy())


def harvest(pool: Pool, columns: dict[int, Column], most: int) -> None:
    """Move the routes of the best plans from a kernel's pool into `columns`, and keep `most`."""
    used = np.flatnonzero(pool.entry["size"])
    best = used[np.argsort(pool.entry["seen_in"][used], kind="stable")[:most]]
    for entry, key in zip(best.tolist(), pool.entry["key"][best].tolist(), strict=True):
        new = column_of(pool, entry)
        old = columns.get(key, new)
        shorter = new if new.length < old.length else old
        columns[key] = shorter._replace(seen_in=min(new.seen_in, old.seen_in))
    empty(pool)
    for key in sorted(columns, key=lambda key: columns[key].seen_in)[most:]:
        del columns[key]


def chromosome(encoding: Encoding, plan: list[Column]) -> Array:
    free = {kind: iter(encoding.routes_of_kind(kind)) for kind in (TRANSPORT, RESCUE)}
    return encoding.genes({next(free[column.kind]): column.needs.tolist() for column in plan}, [])


def _solver(encoding: Encoding, columns: list[Column], whole: bool, seconds: float) -> Highs:
    """Rows: each need exactly once, then each kind's fleet."""
    needs, count = encoding.needs, len(columns)
    fleet = [len(encoding.routes_of_kind(kind)) for kind in (TRANSPORT, RESCUE)]
    starts = np.cumsum([0, *(len(column.needs) for column in columns)])
    rows = np.insert(
        np.concatenate([column.needs for column in columns]),
        starts[1:],
        [needs + column.kind - 1 for column in columns],
    )
    solver = Highs(**OPTIONS, time_limit=seconds, presolve="on" if whole else "off")
    solver.addRows(
        needs + 2,
        np.append(np.ones(needs), [0, 0]),
        np.append(np.ones(needs), fleet),
        0,
        np.zeros(0, np.int32),
        np.zeros(0, np.int32),
        np.zeros(0),
    )
    lengths = np.array([column.length for column in columns])
    offsets = (starts[:-1] + np.arange(count)).astype(np.int32)
    solver.addCols(
        count,
        lengths,
        np.zeros(count),
        np.full(count, np.inf),
        len(rows),
        offsets,
        rows.astype(np.int32),
        np.ones(len(rows)),
    )
    if whole:
        solver.changeColsIntegrality(
            count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8)
        )
    return solver


def _ran(solver: Highs) -> bool:
    if not (ran := solver.run()):
        warnings.warn("HiGHS failed, so sisr goes on without this recombination", stacklevel=1)
    return ran


def recombine(
    encoding: Encoding, pooled: dict[int, Column], to_beat: float, seconds: float
) -> Array | None:
    """The chromosome of a plan shorter than `to_beat`, if one is found."""
    columns = list(pooled.values())
    if not columns:
        return None
    solver = _solver(encoding, columns, False, seconds)
    if not _ran(solver) or not solver.is_optimal:
        return None
    if (room := to_beat - solver.getObjectiveValue() - 1e-6) < 0:
        return None
    values = np.array(solver.getSolution().col_value)
    reduced = np.array(solver.getSolution().col_dual)
    if np.abs(values - values.round()).max() > 1e-6:
        # A route whose reduced cost exceeds the room cannot be in a better plan.
        columns = [
            columns[k]
            for k in np.argsort(reduced, kind="stable")[:CANDIDATES]
            if reduced[k] <= room
        ]
        solver = _solver(encoding, columns, True, max(seconds - solver.getRunTime(), 1e-3))
        solver.set(objective_bound=to_beat - 1e-6)
        found = _ran(solver) and solver.has_solution
        if not found or solver.getObjectiveValue() > to_beat - 1e-6:  # the bound only prunes
            return None
        values = np.array(solver.getSolution().col_value)
    return chromosome(encoding, [columns[k] for k in np.flatnonzero(values > 0.5)])
