"""The plans that sisr breeds from: good ones, kept apart from each other.

Short runs keep ending in the same few wide valleys. If the best plans alone survived, they would
all lie in one, and a narrow valley that is deeper would never be followed to its floor.
"""

from __future__ import annotations

from bisect import bisect
from functools import partial
from typing import NamedTuple

import numpy as np

from hvrp.kernels.chromosome import list_successors
from hvrp.kernels.layout import Best, State
from hvrp.model.problem import Array
from hvrp.sisr.annealer import Annealer


class Member(NamedTuple):
    missing: tuple[int, ...]
    distance: float
    genes: Array
    successor: Array

    @property
    def rank(self) -> tuple[tuple[int, ...], float]:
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


class Members:
    """`members` has the best first. Two plans are as far apart as needs have other successors."""

    def __init__(self, size: int) -> None:
        self.size, self.members = size, list[Member]()
        self._successors: Array = np.zeros((0, 1), np.int32)  # the members', as one table

    def gaps(self, one: Member) -> Array:
        return np.asarray(np.add.reduce(self._successors != one.successor, 1, np.int32))

    def keep(self, places: Array) -> None:
        """Only the members at these places, which must rise."""
        self.members = [self.members[place] for place in places]
        self._successors = self._successors[places]

    def mean_gap(self) -> float:
        pairs = len(self.members) * (len(self.members) - 1)
        return sum(int(self.gaps(member).sum()) for member in self.members) / max(pairs, 1)

    def add(self, new: Member, apart: float = 0.0) -> None:
        """A plan must beat all members within `apart` of it, and then replaces them."""
        far = self.gaps(new) > apart
        close = (~far).nonzero()[0].tolist()
        if not close or new.rank < self.members[close[0]].rank:
            for place in reversed(close):
                del self.members[place]
            at = bisect(self.members, new.rank, key=lambda member: member.rank)
            self.members.insert(at, new)
            table = self._successors[far] if close else self._successors
            table = table.reshape(-1, len(new.successor))  # the first member brings the width
            self._successors = np.concatenate((table[:at], new.successor[None], table[at:]))


class Population(Members):
    """Members of which the worst leave."""

    def admit(self, new: Member, apart: float = 0.0) -> None:
        """`add` it, and drop the worst member if there are now too many."""
        self.add(new, apart)
        self.members, self._successors = self.members[: self.size], self._successors[: self.size]

    def pair(self, random: np.random.Generator) -> tuple[Member, Member]:
        """The better of two members, and any other."""
        count = len(self.members)
        first = int(min(random.integers(count), random.integers(count)))
        second = (first + 1 + int(random.integers(max(count - 1, 1)))) % count
        return self.members[first], self.members[second]
