"""Pricing for one kind of helicopter: the routes of least reduced cost in a network."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable

import numpy as np

from hvrp.bcp import routes as table
from hvrp.bcp.kernels import layout
from hvrp.bcp.kernels.enumeration import TRAIL, Census, enumerate_routes, spell_census
from hvrp.bcp.kernels.joining import join, mark_legs_below, spell
from hvrp.bcp.kernels.layout import BUSY, DONE, LABEL, NONE, Network, Prices, Store
from hvrp.bcp.kernels.sweep import sweep
from hvrp.kernels.records import new_table
from hvrp.model.problem import Array

ROUTES_PER_SITE = 8
WHOLE_DAY = 8  # the most work for the rest of the day, in that of the search
LOOK_AHEAD = 1.5  # ... and for a look ahead, before its reach is halved
REACH, GROWTH = 8.0, 1.4  # the reduced cost up to which routes guide later searches, at most
SHELVED, CANDIDATES = 3, 0.25  # per label


class TooHard(Exception):
    """The labels outgrew their memory, or the work that they were allowed."""


class Labeller:
    """Owns one kind's memory. `look` is called between kernels, and may raise to end it all."""

    def __init__(
        self, kind: int, like: Network, megabytes: float, look: Callable[[], None]
    ) -> None:
        self.kind, self.look, self._earlier_work = kind, look, 0
        self.network: Network = like
        self.core: Array | None = None  # `until`, for the routes that looked best of late
        self.reach = REACH
        size, shape = len(like.near), (2, len(like.near), like.steps)
        labels = max(int(megabytes * 2**20 / LABEL.itemsize / (2 + SHELVED + CANDIDATES)), 16)
        self.store = Store(
            new_table(labels, LABEL),
            np.zeros(shape, np.int32),
            new_table(2 * size * like.levels, layout.SHELF),
            new_table(SHELVED * labels, LABEL),
            np.zeros((2, size, like.levels, like.loads)),
            np.zeros((*shape, like.levels, like.loads)),
            np.zeros((*shape, like.levels, like.loads)),
            np.zeros((2, size, like.levels, like.loads)),
            np.zeros(size, np.int64),
            new_table(int(CANDIDATES * labels), LABEL),
            np.zeros(int(CANDIDATES * labels), np.int64),
            new_table(1, layout.TALLY),
        )

    @property
    def last_work(self) -> int:
        return int(self.store.tally["work"].sum())

    @property
    def work(self) -> int:
        return self._earlier_work + self.last_work

    def _sweep(self, below: float, most_work: float) -> bool:
        """Returns whether it got to the end. If not, it may be called again."""
        network = self.network
        between_sites = network.takes[0, 1:, 1:][network.until[0, 1:, 1:] != NONE]
        quick, status = bool((between_sites >> layout.STEP == 0).any()), BUSY
        while status == BUSY and self.last_work <= most_work:
            status = sweep(network, self.prices, self.store, quick, below)
            self.look()
        if status == layout.FULL:
            raise TooHard
        return status == DONE

    def cheapest(
        self,
        network: Network,
        prices: Prices,
        care: int,
        most_work: float = math.inf,
        hope: float = math.inf,
    ) -> tuple[Array, float]:
        """Routes of negative reduced cost, and the least one, which is a proof only under EXACT."""
        store, size = self.store, len(network.near)
        self.network, self.prices, self._earlier_work = network, prices, self.work + 2_000_000
        for array in (store.shelf, store.seen, store.tally, store.label[:2]):
            array.view(np.uint8)[:] = 0
        store.last[:], store.last[:, 0, 0] = NONE, (layout.FORWARD, layout.BACKWARD)
        self._known_below = math.inf  # the labels past the meeting hold the routes up to this cost
        store.safe[:], store.lowest[:], store.tally["hope"] = np.inf, np.inf, hope
        store.label["parent"][:2] = store.label["before"][:2] = NONE
        store.tally["labels"], store.tally["care"], store.tally["meeting"] = 2, care, network.steps
        if not self._sweep(0.0, most_work):
            raise TooHard
        joints, site = new_table(ROUTES_PER_SITE * size, layout.JOINT), 0
        while site < size:
            site = join(network, prices, store, site, joints)
            self.look()
        joints = joints[joints["cost"] < 0]
        routes = table.blank(len(joints), 2 * size + network.steps)
        routes[:, 0] = self.kind
        spell(store, joints, routes)
        return table.stacked([routes[routes[:, 1] > 0]]), float(joints["cost"].min(initial=0.0))

    def legs_below(self, below: float) -> Array:
        """After an exact search: `until`, cut down to the routes that cost less than `below`."""
        if self._known_below == math.inf:
            self._known_below = -math.inf  # should it fail
            if self._sweep(below, WHOLE_DAY * self.last_work + 10**9):
                self._known_below = below
        if below > self._known_below:
            raise TooHard
        until = self.network.until.copy()
        for site in range(len(self.network.near)):
            mark_legs_below(self.network, self.prices, self.store, site, below, until)
            self.look()
        return until

    def look_ahead(self) -> None:
        """After an exact search: keep what it learnt, to guide the searches that follow."""
        with contextlib.suppress(TooHard):
            if self._known_below == math.inf:
                self._known_below, self.reach = -math.inf, min(GROWTH * self.reach, REACH)
                allowed = LOOK_AHEAD * self.last_work + 10**8
                while not self._sweep(self.reach, self.last_work + allowed):
                    self.reach /= 2
                self._known_below = self.reach
            if self._known_below > -math.inf:
                self.core = self.legs_below(min(self.reach, self._known_below))
                self.store.outlook[:] = self.store.least[..., : self.network.loads]

    def listed(self, network: Network, distance: Array, below: float, most: int) -> Array:
        """After `legs_below`: all those routes, if `most` labels will do."""
        # The tables of least costs have the classes of the search, which may have ignored loads.
        network = network._replace(loads=self.network.loads)
        most, stops = min(most, len(self.store.label)), len(network.calls)
        census = Census(
            new_table(most, LABEL),
            new_table(most, TRAIL),
            np.zeros(most, np.int32),
            np.random.default_rng(0).integers(2**62, size=stops),
            np.zeros(stops, bool),
            distance,
            np.array([0, 1]),
        )
        while (status := enumerate_routes(network, self.prices, self.store, census, below)) == BUSY:
            self.look()
        self._earlier_work += 400 * int(census.tally[1])
        if status != DONE:
            raise TooHard
        label, trail = census.label[1 : census.tally[1]], census.trail[1 : census.tally[1]]
        numbers = 1 + np.flatnonzero((label["stop"] == 0) & (trail["dropped"] == 0))
        routes = table.blank(len(numbers), int(trail["size"].max(initial=0)))
        routes[:, 0] = self.kind
        spell_census(census, numbers, routes)
        return routes
