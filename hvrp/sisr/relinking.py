"""Linking a plan's stops anew, in the shortest way that keeps one timetable.

Once every stop has a fixed time, choosing each one's successor is an assignment problem. Its
solution may pass tails round dozens of routes, and open or close some: far more than a ruin can.
"""

from __future__ import annotations

import numpy as np

from hvrp.kernels.layout import EPSILON, NONE, Data, State
from hvrp.model.problem import Array
from hvrp.sisr.annealer import Annealer

TRIED = 4  # changes, of the greatest gain; the annealing finds the small ones itself
STEPS = 1000  # savings are rounded to this share of the longest, as scipy needs whole numbers


def _timetable(stops: Array, random: np.random.Generator) -> Array:
    """Times at which all routes can be flown: early up to a random moment, and late after it."""
    middle = stops["earliest"] + stops["latest"]
    share = np.where(middle < random.choice(middle), *np.sort(random.random(2)))
    return np.asarray(stops["earliest"] + share * (stops["latest"] - stops["earliest"]))


def _best_successors(saving: Array, allowed: Array) -> Array:
    from scipy.sparse import csr_array  # slow to import, and seldom needed
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    size, (heads, tails) = len(saving), np.nonzero(allowed)
    gains, each = saving[heads, tails], np.arange(size)
    steps = np.round(STEPS * gains / gains.max(initial=EPSILON))
    # Each stop has a column of its own, for ending its route. A cost of 0 would mean "no link".
    costs = STEPS + 1 - np.append(steps, np.zeros(size))
    graph = csr_array((costs, (np.append(heads, each), np.append(tails, size + each))))
    chosen = min_weight_full_bipartite_matching(graph)[1]
    return np.where(chosen < size, chosen, NONE)


def _changes(old: Array, new: Array) -> list[list[int]]:
    """The stops that get another successor, in groups that can each be changed alone."""
    changed = np.flatnonzero(old != new).tolist()
    had, gets = ({links[k]: k for k in changed if links[k] != NONE} for links in (old, new))
    groups, left = [], set(changed)
    for first in changed:
        if first in left:
            left.remove(first)
            groups.append([first])
            for head in groups[-1]:
                bound = left & {had.get(new[head]), gets.get(old[head])}
                groups[-1] += bound
                left -= bound
    return groups


class _Links:
    """A plan's stops in the order of a timetable, and what each link between two of them saves."""

    def __init__(self, data: Data, state: State, random: np.random.Generator) -> None:
        stops = state.stop.view(np.ndarray)[: data.needs]
        needs = np.flatnonzero(stops["route"])
        time = _timetable(stops[needs], random)
        order = np.lexsort((stops["flown"][needs], time))
        self.needs, self.time = needs[order], time[order]
        self.stops, self.wanted = stops[self.needs], data.need.view(np.ndarray)[self.needs]
        place = np.full(len(state.stop), NONE)
        place[self.needs] = np.arange(len(needs))
        self.successor, sites = place[self.stops["next"]], self.stops["site"]
        self.legs = data.distance[sites].take(sites, 1)
        self.saving = data.distance[sites, :1] + data.distance[:1, sites] - self.legs
        self.inward = state.stop["leg"][self.stops["previous"]]
        self.kinds = state.route["kind"][self.stops["route"]]

    def allowed(self) -> Array:
        """Links that keep the timetable, and are not much longer than one that they replace."""
        outward, leave = self.stops["leg"], self.time + self.wanted["service"] - EPSILON
        usual = np.median(outward)
        allowed = self.legs <= np.maximum(outward[:, None] + usual, self.inward + usual)
        allowed &= (leave[:, None] + self.legs <= self.time) & (self.saving >= 0)
        return np.triu(allowed & (self.kinds[:, None] == self.kinds), 1)

    def saved(self, successor: Array) -> Array:
        return np.where(successor == NONE, 0, self.saving[np.arange(len(successor)), successor])

    def routes(self, successor: Array) -> list[tuple[int, list[int]]]:
        """Each with the number of a route of its kind."""
        rides = self.stops["boards"] > self.wanted["casualties"]
        riders = np.where(rides, self.wanted["partner"], NONE).tolist()
        needs, following, routes = self.needs.tolist(), successor.tolist(), []
        for first in np.setdiff1d(np.arange(len(needs)), successor).tolist():
            route, at = list[int](), first
            while at != NONE:
                route += [needs[at]] if riders[at] == NONE else [needs[at], riders[at]]
                at = following[at]
            routes.append((int(self.stops["route"][first]), route))
        return routes


def _rank(state: State) -> tuple[list[int], float]:
    return state.missing.tolist(), float(state.tally["distance"][0])


def relinked(
    annealer: Annealer,
    state: State,
    random: np.random.Generator,
    thread: int = 0,
    fleet: dict[int, int] | None = None,
) -> State:
    """`state`, or a better one. The assignment knows no loads, so each change is tried in turn."""
    if not state.route["size"].any():
        return state
    encoding, links = annealer.encoding, _Links(annealer.data, state, random)
    present = [need for _, route in links.routes(links.successor) for need in route]
    present += state.waiting[: state.tally["waiting"][0]].tolist()
    old, new = links.successor, _best_successors(links.saving, links.allowed())
    gain = links.saved(new) - links.saved(old)
    for heads in sorted(_changes(old, new), key=lambda heads: -gain[heads].sum())[:TRIED]:
        trial = old.copy()
        trial[heads] = new[heads]
        flights = encoding.renumbered(links.routes(trial))
        placed = {need for route in flights.values() for need in route}
        genes = encoding.genes(flights, (need for need in present if need not in placed))
        changed = annealer.mended(genes, thread, fleet)
        if _rank(changed) < _rank(state):
            state, old = changed, trial
    return state
