"""One step of a beam search for ejection chains of whole routes.

A new route breaks up the old ones whose needs it serves, and leaves their other needs open. The
next new route serves one of those, and may break up more. A chain closes when no need is open.
"""

from __future__ import annotations

from typing import NamedTuple

from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.jit import inline, kernel, lowest_bit
from hvrp.kernels.layout import NONE
from hvrp.kernels.records import record
from hvrp.model.problem import Array

WORD = 62  # bits in use

# An `excess` is a length, less the credits of the needs that it serves. `broken` has a bit for
# each old route. A chain ends in `route`, and `before` is the rest of it, among the last step's.
OFFER = record(excess="f8", broken="i8", at="i4", size="i4")
CHAIN = record(excess="f8", broken="i8", open="i4", route="i4", before="i4")


@by_reference
class Ejection(NamedTuple):
    """A set of offers is a row of words. Steps take turns with the halves of the last two."""

    offer: Array  # the new routes
    needs: Array  # theirs, end to end
    serving: Array  # by need: the set of its offers. Then one more row, with all offers
    bit: Array  # by need: that of its old route
    size: Array  # by bit: how many needs have it
    barred: Array  # by half and chain: the set of offers that would serve a need twice
    served: Array  # by half, chain and need


@inline
def _take(search: Ejection, route: int, barred: Array, served: Array) -> None:
    offer = search.offer[route]
    for at in range(offer.at, offer.at + offer.size):
        served[search.needs[at]], serving = True, search.serving[search.needs[at]]
        for word in range(len(barred)):
            barred[word] |= serving[word]


@inline
def _copy(source: Array, target: Array) -> None:
    for at in range(len(target)):
        target[at] = source[at]


@inline
def _scarcest(search: Ejection, broken: int, barred: Array, served: Array) -> int:
    """The open need with about the fewest offers left, or the row of all offers if none is open."""
    scarcest, fewest = len(served), len(barred) + 1
    for need in range(len(served)):
        if (search.bit[need] & broken != 0) & (not served[need]):
            serving, words = search.serving[need], 0
            for word in range(len(barred)):
                words += serving[word] & ~barred[word] != 0
            if words < fewest:
                scarcest, fewest = need, words
    return scarcest


@kernel
def lengthen(search: Ejection, half: int, chains: Array, longer: Array) -> int:
    """Fill `longer` with the chains that have one more route, and return their count."""
    count = 0
    for number in range(len(chains)):
        chain = chains[number]
        barred, served = search.barred[half, number], search.served[half, number]
        if chain.route != NONE:
            _copy(search.barred[1 - half, chain.before], barred)
            _copy(search.served[1 - half, chain.before], served)
            _take(search, chain.route, barred, served)
        serving = search.serving[_scarcest(search, chain.broken, barred, served)]
        for word in range(len(barred)):
            routes = serving[word] & ~barred[word]
            while routes and count < len(longer):
                route, routes = word * WORD + lowest_bit(routes), routes & routes - 1
                offer, new, count = search.offer[route], longer[count], count + 1
                new.excess, new.broken = chain.excess + offer.excess, chain.broken | offer.broken
                new.open, new.route, new.before = chain.open - offer.size, route, number
                fresh = offer.broken & ~chain.broken
                while fresh:
                    new.open, fresh = new.open + search.size[lowest_bit(fresh)], fresh & fresh - 1
    return count
