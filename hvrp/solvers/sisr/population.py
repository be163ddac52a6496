"""The plans that sisr breeds from: good ones, kept apart from each other.

Short runs keep ending in the same few wide valleys. If the best plans alone survived, they would
all lie in one, and a narrow valley that is deeper would never be followed to its floor.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels.layout import NONE, WAITING, Best
from hvrp.model.problem import Array

LAST = NONE  # the successor of a need that ends its route


class Member(NamedTuple):
    missing: tuple[int, ...]
    distance: float
    genes: Array
    successor: Array

    @property
    def rank(self) -> tuple[tuple[int, ...], float]:
        return self.missing, self.distance


def member_of(best: Best, needs: int) -> Member:
    genes, successor = best.genes, np.full(needs, LAST)
    is_need = (genes >= 0) & (genes < needs)
    is_need[np.argmax(genes == WAITING) :] = False  # a longer record may have left genes behind
    pairs = np.flatnonzero(is_need[:-1] & is_need[1:])
    successor[genes[pairs]] = genes[pairs + 1]
    distance = round(float(best.score["distance"][0]), 6)
    return Member(tuple(best.missing.tolist()), distance, genes, successor)


class Population:
    """`members` has the best first. Two plans are as far apart as needs have other successors."""

    def __init__(self, size: int) -> None:
        self.size, self.members = size, list[Member]()

    def _gaps(self, one: Member) -> list[int]:
        return [int(np.count_nonzero(one.successor != other.successor)) for other in self.members]

    def mean_gap(self) -> float:
        pairs = len(self.members) * (len(self.members) - 1)
        return sum(sum(self._gaps(member)) for member in self.members) / max(pairs, 1)

    def admit(self, new: Member, apart: float = 0.0) -> None:
        """A plan must beat all members within `apart` of it, and then replaces them."""
        close = [gap <= apart for gap in self._gaps(new)]
        members = list(zip(self.members, close, strict=True))
        if all(new.rank < member.rank for member, near in members if near):
            others = [member for member, near in members if not near]
            self.members = sorted([*others, new], key=lambda member: member.rank)[: self.size]

    def parents(self, random: np.random.Generator) -> tuple[Array, Array]:
        """The better of two members, and any other."""
        count = len(self.members)
        first = int(min(random.integers(count), random.integers(count)))
        second = (first + 1 + int(random.integers(max(count - 1, 1)))) % count
        return self.members[first].genes, self.members[second].genes
