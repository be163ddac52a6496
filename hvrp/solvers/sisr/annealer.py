"""One annealing run of ruin and recreate, from a chromosome to a chromosome."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.encoding.neighbours import neighbours
from hvrp.kernels.annealing import Annealing, anneal
from hvrp.kernels.chromosome import decode, encode
from hvrp.kernels.insertion import repair
from hvrp.kernels.layout import Best, State
from hvrp.kernels.pool import new_pool
from hvrp.kernels.rng import new_rng
from hvrp.kernels.strings import ADJACENT, MOST_STRINGS, Parameters, Ruins
from hvrp.model.problem import Array
from hvrp.solvers.budget import Budget
from hvrp.solvers.replacements import Operator
from hvrp.solvers.sisr.own_ruin import OwnRuin

NEAR = 48  # needs beside which an insertion is tried
POOLED_BELOW = 1.02
POOL_ENTRIES = 2**16
SPACING_SAMPLE, SPACING_NEAREST = 300, 10


class Stage(NamedTuple):
    """A share of the budget, and the temperatures at its two ends, in units of the scale."""

    begin: float
    end: float
    hot: float
    cold: float


def _spacing(encoding: Encoding) -> float:
    """The mean distance from a site to its ten nearest, over a sample: the unit of temperature."""
    distance = encoding.data.distance
    rows = distance[:: 1 + len(distance) // SPACING_SAMPLE]
    legs = np.sort(np.where(rows > 0, rows, np.inf))[:, :SPACING_NEAREST]
    legs = legs[legs < np.inf]
    # Capped, because a matrix may mark a forbidden leg with a huge number.
    return float(np.minimum(legs, 4 * np.median(legs)).mean()) if len(legs) else 1.0


class Annealer:
    """What the runs of one search share: a generator and a pool per thread."""

    def __init__(
        self,
        encoding: Encoding,
        budget: Budget,
        parameters: Parameters,
        pooling: bool = False,
        ruin: Operator | None = None,
    ) -> None:
        self.encoding, self.budget, self.parameters = encoding, budget, parameters
        self.data, self.adjacent = encoding.data, np.zeros((0, 0), np.uint32)
        self.rngs = [new_rng(budget.seed, thread) for thread in range(budget.threads)]
        self.pools = [new_pool(encoding.needs, POOL_ENTRIES if pooling else 2) for _ in self.rngs]
        self.pooled_below = POOLED_BELOW if pooling else 0.0
        self.scale = _spacing(encoding)
        self.own_ruin = OwnRuin(encoding, ruin, budget) if ruin else None

    def focused(self, needs: Array | None = None) -> Annealer:
        """A copy that is ready to anneal these needs (or all), on a matrix of their sites."""
        part, data = copy.copy(self), self.encoding.data
        needs = np.arange(data.needs) if needs is None else needs
        if len(needs) < data.needs:
            sites, table = np.union1d(0, data.need["site"][needs]), data.need.copy()
            table["site"] = np.minimum(np.searchsorted(sites, table["site"]), len(sites) - 1)
            distance = data.distance[np.ix_(sites, sites)]
            inbound = distance if data.inbound is data.distance else distance.T.copy()
            data = data._replace(distance=distance, inbound=inbound, need=table)
        lists = []
        for count, in_a_row in ((ADJACENT, False), (NEAR, True)):
            nearest = neighbours(data.distance, data.inbound, data.need[needs], count, in_a_row)
            lists.append(np.zeros((data.needs, nearest.shape[1]), np.uint32))
            lists[-1][needs] = needs[nearest]
        part.adjacent, part.data = lists[0], data._replace(near=lists[1])
        return part

    def settings(self, twin: State, stage: Stage, needs: int, thread: int = 0) -> Annealing:
        ruins = Ruins(self.adjacent, np.zeros(MOST_STRINGS, int))
        absence = np.zeros(self.encoding.needs, int)
        long_leg = self.parameters.long_leg / max(needs, 1)
        hot, cold = self.scale * stage.hot, self.scale * stage.cold
        return Annealing(
            twin, ruins, self.pools[thread], absence, hot, cold, long_leg, self.pooled_below
        )

    def mended(self, genes: Array, thread: int = 0, fleet: dict[int, int] | None = None) -> State:
        """The plan of `genes`, repaired and filled up. `fleet` caps the routes of each kind."""
        state = self.encoding.new_state()
        state.stop["site"] = self.data.need["site"]
        for kind, count in (fleet or {}).items():
            state.route["kind"][self.encoding.routes_of_kind(kind)[count:]] = 0
        decode(self.data, state, genes)
        repair(self.data, state, self.rngs[thread])
        return state

    def run(
        self, state: State, stage: Stage, thread: int, report: Callable[[Best, int], None]
    ) -> Best:
        """Anneal `state` in place, and return the best plan on the way."""
        best, twin = self.encoding.new_best(), self.encoding.new_state()
        for mine, twins in zip(state[:5], twin[:5], strict=True):
            np.copyto(twins, mine)
        twin.route["touched"] = 0
        settings = self.settings(twin, stage, int(state.route["size"].sum()), thread)
        loop = partial(self.own_ruin.anneal, thread) if self.own_ruin else anneal
        advance = partial(
            loop, self.data, state, best, self.rngs[thread], self.parameters, settings
        )
        self.budget.spend(advance, partial(report, best), (stage.begin, stage.end), thread=thread)
        return best

    def genes(self, state: State) -> Array:
        genes = self.encoding.new_genes()
        encode(self.data, state, genes)
        return genes
