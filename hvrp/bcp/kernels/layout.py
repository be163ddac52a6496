"""What the labelling works on.

A label is a part of a route: its beginning if it runs FORWARD, its end if it runs BACKWARD. On the
way back the clock counts from the end of the day, so that one piece of code serves both ways.
Time is in whole ticks, and `time >> STEP` is the step of the day that it falls in.
"""

from __future__ import annotations

from typing import NamedTuple

from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.records import record
from hvrp.model.problem import Array

FORWARD, BACKWARD = 0, 1  # also the numbers of the two labels that stand at the centre
NONE = -1
STEP = 44
WORDS, BITS = 4, 60  # of a set of subset-row cuts
ROUGH, EXACT = 0, 1  # dominance compares only cost, time and seats, or everything
BUSY, DONE, FULL = 0, 1, 2

LABEL = record(
    cost="f8",
    time="i8",
    load="f8",  # forward: the payload that the rest cannot use. Backward: the supplies on board
    memory="i8",  # the sites that it may not go to next, as bits of `Network.near`
    seats="i4",
    stop="i4",  # twice the site, plus one for a pickup
    parent="i4",
    before="i4",  # the last label of the same site and step
    odd=f"{WORDS}i8",  # the cuts of whose needs it has met an odd number
)
SHELF = record(start="i8", size="i8", room="i8")
JOINT = record(cost="f8", head="i4", stop="i4", tail="i8")  # a forward label, a stop, and the rest
TALLY = record(
    labels="i8",
    shelved="i8",
    way="i8",
    site="i8",  # the next to be served in this pass
    opened="i8",  # the number of labels when this pass began
    care="i8",
    hope="f8",  # a label goes on only if the outlook promises a route under this
    step="2i8",  # the first that is not finished, each way
    meeting="2i8",  # from this step on, the labels of the other way are all known
    work="2i8",
)


@by_reference
class Network(NamedTuple):
    """Where one kind of helicopter may fly. Tables of legs are indexed by [way, to, from]."""

    opens: Array  # [way, site]
    takes: Array  # from the start of one service to the start of the next
    until: Array  # the last time at which the leg is of use, or NONE
    calls: Array  # [stop]: whether it may be made
    supplies: Array
    casualties: Array
    near: Array  # [site]: itself, and the sites that a label there remembers
    bit: Array  # [site, other]: the other's bit in that memory, or 0
    payload: float
    pickup_limit: float
    seats: int
    levels: int  # labels are shelved by the seats that they use
    loads: int  # classes of load, for the tables of least costs
    steps: int


@by_reference
class Prices(NamedTuple):
    """The master's duals, as they fall on the routes of one kind."""

    leg: Array  # [way, to, from]
    boarding: Array  # [site]
    member: Array  # [site, 0 for its delivery or 1 for its casualties]: a set of cuts
    kept: Array  # [site, site]: the cuts that remember this leg
    penalty: Array  # [cut]
    words: int  # in use


@by_reference
class Store(NamedTuple):
    """All the memory of a labelling."""

    label: Array
    last: Array  # [way, site, step]: the newest label
    shelf: Array  # [(way * sites + site) * levels + level]
    shelved: Array  # copies of the labels, on each shelf from the dearest to the cheapest
    lowest: Array  # [way, site, level, load]: the least cost up to that level and load
    least: Array  # [way, site, step, level, load]: what `lowest` was at the end of each step
    outlook: Array  # `least` of an earlier search through the whole day
    safe: Array  # like `lowest`: a label of an earlier step dominates all that cost more
    seen: Array  # [site]: the number of labels when it was last served
    candidate: Array
    heap: Array
    tally: Array
