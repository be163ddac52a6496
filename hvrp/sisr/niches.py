"""A population that keeps plans with unusual rescue flights.

A long rescue flight makes the transport routes easy to fill, so such plans get good first. They
then take over, though a shorter flight with tighter routes may be better in the end. So a plan
counts as longer for each better one that rescues from the same sites.
"""

from __future__ import annotations

import numpy as np

from hvrp.model.problem import Array
from hvrp.sisr.annealer import Annealer
from hvrp.sisr.population import Member, Members

CROWDING = 70.0  # in units of the scale, at first, if all members are better and alike
CROWDING_UNTIL = 0.8  # the share of the search over which it falls to nothing
CROWDING_SIZES = 50, 90  # of the population, over which it sets in; a short search loses by it
RIVALS, SUITORS = 5, 3  # members that are drawn, to choose the first parent and the second


class Niches(Members):
    """Plans that serve all. `add` any number, and then `thin` them down to `size`."""

    def __init__(self, founders: Members, annealer: Annealer) -> None:
        super().__init__(founders.size)
        self.scale = annealer.scale
        for member in founders.members:
            if not any(member.missing):
                self.add(member)
        self._groups = np.flatnonzero(annealer.data.need["casualties"])
        self._deliveries = annealer.data.need["partner"][self._groups]
        self.crowding = float(np.interp(self.size, CROWDING_SIZES, (0, CROWDING)))
        self.thin(0.0)

    def likeness(self) -> Array:
        """[member, member]: of the groups that ride on no delivery in one, the share in both."""
        apart = (self._successors[:, self._deliveries] != self._groups) | (self._deliveries < 0)
        shared = np.zeros((len(apart), len(apart)), np.int16)
        for byte in np.packbits(apart, axis=1).T.copy():  # a product of matrices starts threads
            shared += np.bitwise_count(byte & byte[:, None])
        either = shared.diagonal() + shared.diagonal()[:, None] - shared
        return np.where(either, shared / np.maximum(either, 1), 1.0)

    def thin(self, through: float) -> None:
        """Call it with the share of the search that is over. The best stays.

        `parents` then has the members in the order of their fitness.
        """
        likeness, weight = self.likeness(), self.crowding * max(1 - through / CROWDING_UNTIL, 0)
        crowding = weight * self.scale * np.tril(likeness, -1).sum(axis=1) / self.size
        distances = np.array([member.distance for member in self.members])
        fittest = (distances + crowding).argsort(kind="stable")[: self.size]
        self.parents = [self.members[place] for place in fittest]
        self._likeness = likeness[np.ix_(fittest, fittest)]
        self.keep(np.sort(fittest))

    @property
    def bar(self) -> float:
        """The distance that a child must beat."""
        return self.members[-1].distance + self.scale * (len(self.members) < self.size)

    def pair(self, random: np.random.Generator) -> tuple[Member, Member]:
        """The fittest of a few members, and of a few others the one most like it."""
        count, draws = len(self.parents), random.random(RIVALS + SUITORS).tolist()
        first = int(min(draws[:RIVALS]) * count)
        suitors = [(first + 1 + int(draw * (count - 1))) % count for draw in draws[RIVALS:]]
        return self.parents[first], self.parents[max(suitors, key=self._likeness[first].item)]
