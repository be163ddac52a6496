"""The plans that sisr breeds from: good ones, kept apart from each other.

Short runs keep ending in the same few wide valleys. If the best plans alone survived, they would
all lie in one, and a narrow valley that is deeper would never be followed to its floor.
"""

from __future__ import annotations

from bisect import bisect
from functools import partial
from typing import NamedTuple

import numpy as np

from hvrp.kernels.layout import Best, State
from hvrp.model.problem import Array
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.kernels.route_exchange import list_successors

Rank = tuple[tuple[int, ...], float]  # what is missing, and the distance

RIVALS = 5  # members that are drawn, of which the best is the first parent


class Member(NamedTuple):
    missing: tuple[int, ...]
    distance: float
    genes: Array
    successor: Array

    @property
    def rank(self) -> Rank:
        return self.missing, self.distance


def new_member(missing: tuple[int, ...], distance: float, genes: Array, needs: int) -> Member:
    successor = np.empty(needs, np.int32)
    list_successors(genes, successor)
    return Member(missing, round(distance, 6), genes, successor)


def member_of(best: Best, needs: int) -> Member:
    distance = float(best.score["distance"][0])
    return new_member(tuple(best.missing.tolist()), distance, best.genes, needs)


def member_in(annealer: Annealer, state: State) -> Member:
    return member_of(Best(annealer.genes(state), state.missing, state.tally), annealer.data.needs)


def offer(annealer: Annealer, plan: Member) -> None:
    """Report a plan that no single thread has made."""
    budget = annealer.budget
    budget.offer((*plan.rank, 0), budget.done, partial(annealer.encoding.plan, plan.genes))


class Population:
    """`members` has the best first. Two plans are as far apart as needs have other successors."""

    def __init__(self, size: int) -> None:
        self.size, self.members = size, list[Member]()
        self._successors: Array = np.zeros((0, 1), np.int32)  # the members', as one table

    @property
    def best(self) -> Member:
        return self.members[0]

    def gaps(self, one: Member) -> Array:
        return np.asarray(np.add.reduce(self._successors != one.successor, 1, np.int32))

    def mean_gap(self) -> float:
        pairs = len(self.members) * (len(self.members) - 1)
        return sum(int(self.gaps(member).sum()) for member in self.members) / max(pairs, 1)

    def admit(self, new: Member, apart: float = 0.0) -> None:
        """A plan must beat all members within `apart` of it, and then replaces them. If there are
        now too many, the worst leaves."""
        far = self.gaps(new) > apart
        close = (~far).nonzero()[0].tolist()
        if close and new.rank >= self.members[close[0]].rank:
            return
        for place in reversed(close):
            del self.members[place]
        at = bisect(self.members, new.rank, key=lambda member: member.rank)
        self.members.insert(at, new)
        del self.members[self.size :]
        table = self._successors[far] if close else self._successors
        table = table.reshape(-1, len(new.successor))  # the first member brings the width
        rows = table[:at], new.successor[None], table[at:]
        self._successors = np.concatenate(rows)[: self.size]

    def bar(self, margin: float) -> Rank:
        """What a child must beat: the worst member, by a `margin` less while there is room."""
        worst = self.members[-1]
        return worst.missing, worst.distance + margin * (len(self.members) < self.size)

    def parents(self, random: np.random.Generator) -> tuple[Member, Member]:
        """The best of a few members, and any other."""
        count, (draw, *rivals) = len(self.members), random.random(1 + RIVALS).tolist()
        first = int(min(rivals) * count)
        return self.members[first], self.members[(first + 1 + int(draw * (count - 1))) % count]
