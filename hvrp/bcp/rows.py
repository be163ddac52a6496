"""The two shapes of row in the master problem, and the rows that state the problem itself."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from hvrp.bcp.kernels.columns import count_flows, count_pairs
from hvrp.bcp.kernels.layout import BITS, WORDS
from hvrp.bcp.routes import RESCUE, TRANSPORT
from hvrp.model.problem import Array


@dataclass(frozen=True, eq=False)
class Flow:
    """Counts how often routes enter a set of sites, and their pickups, each with a weight by kind.

    Such a row only changes the prices of legs and pickups, so it costs the labelling nothing.
    """

    inside: Array
    entering: ArrayLike = (0.0, 0.0)
    boarding: Array | None = None  # [kind, site]
    lower: float = -math.inf
    upper: float = math.inf
    is_cut: bool = False  # it may be dropped when it is of no more use


@dataclass(frozen=True, eq=False)
class Subset:
    """Of an odd number of needs, routes can meet only so many in pairs.

    A route forgets a need when it flies a leg that is not `kept`. That weakens the cut, but lets
    labels dominate each other again. Needs are numbered like stops: odd ones are casualties.
    """

    needs: tuple[int, ...]
    kept: Array = field(repr=False)  # pairs of sites; empty if every leg is kept
    lower = -math.inf
    is_cut = True

    @property
    def upper(self) -> float:
        return len(self.needs) // 2


Row = Flow | Subset


def set_of(size: int, sites: ArrayLike | slice) -> Array:
    inside = np.zeros(size, np.uint8)
    inside[sites] = 1  # type: ignore[index]
    return inside


def only(kind: int) -> tuple[float, float]:
    return float(kind == TRANSPORT), float(kind == RESCUE)


def need_rows(size: int, needs: Sequence[int]) -> Iterator[Flow]:
    """Each need is met once."""
    for need in needs:
        site = set_of(size, need >> 1)
        if need & 1:
            yield Flow(set_of(size, []), boarding=np.stack([site, site]), lower=1, upper=1)
        else:
            yield Flow(site, only(TRANSPORT), lower=1, upper=1)


class Tables:
    """A list of rows as arrays, whose last index is the row."""

    def __init__(self, rows: Sequence[Row], size: int) -> None:
        self.size, self.count = size, len(rows)
        self.lower = np.array([row.lower for row in rows], float)
        self.upper = np.array([row.upper for row in rows], float)
        self.is_flow = np.array([isinstance(row, Flow) for row in rows], bool)
        flows = [row for row in rows if isinstance(row, Flow)]
        self.subsets = [row for row in rows if isinstance(row, Subset)]
        self.inside = np.zeros((size, len(flows)), np.uint8)
        self.entering, self.boarding = np.zeros((2, len(flows))), np.zeros((2, size, len(flows)))
        for at, row in enumerate(flows):
            self.inside[:, at], self.entering[:, at] = row.inside, row.entering
            if row.boarding is not None:
                self.boarding[:, :, at] = row.boarding
        self.member, self.kept = _bit_sets(self.subsets, size)

    def coefficients(self, routes: Array) -> Array:
        """[route, row]"""
        flows = np.zeros((len(routes), self.inside.shape[1]))
        pairs = np.zeros((len(routes), len(self.subsets)))
        count_flows(routes, self.inside, self.entering, self.boarding, flows)
        count_pairs(routes, self.member, self.kept, pairs)
        whole = np.empty((len(routes), self.count))
        whole[:, self.is_flow], whole[:, ~self.is_flow] = flows, pairs
        return whole


def _bit_sets(cuts: Sequence[Subset], size: int) -> tuple[Array, Array]:
    """The cuts that each need is in, by kind, and the cuts that remember each leg."""
    if len(cuts) > WORDS * BITS:
        raise ValueError("more subset-row cuts than a label has bits")
    member, kept = np.zeros((2, size, 2, WORDS), np.int64), np.zeros((size, size, WORDS), np.int64)
    everywhere = np.zeros(WORDS, np.int64)
    for number, cut in enumerate(cuts):
        word, bit = number // BITS, 1 << number % BITS
        for need in cut.needs:
            member[TRANSPORT, need >> 1, need & 1, word] |= bit
        if len(cut.kept):
            kept[cut.kept[:, 0], cut.kept[:, 1], word] |= bit
        else:
            everywhere[word] |= bit
    member[RESCUE, :, 1] = member[TRANSPORT, :, 1]
    return member, kept | everywhere if everywhere.any() else kept
