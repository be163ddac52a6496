"""A workbench that logs what the operators' kernels do on it."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np

from hvrp.encoding.encoding import Encoding
from hvrp.encoding.workbench import Workbench, workbench_of
from hvrp.kernels import trace
from hvrp.kernels.layout import Log
from hvrp.kernels.records import new_table
from hvrp.model.instance import Instance
from hvrp.model.problem import Array

MOST_CALLS = 40  # that are kept of one function


class Event(NamedTuple):
    """The fields are explained in `hvrp.kernels.trace`. `genes` is the plan just afterwards."""

    kind: int
    need: int
    other: int
    rule: int
    value: float
    genes: Array


class Call(NamedTuple):
    step: str
    before: Array
    donor: Array
    events: list[Event]
    after: Array


class Recorder(Workbench):
    def __init__(self, encoding: Encoding) -> None:
        room = 2 * (encoding.needs + 4) ** 2  # for every need to try every position
        genes = np.zeros((room, len(encoding.new_genes())), np.int32)
        self.log = Log(new_table(room, trace.EVENT), genes, np.zeros(1, int))
        self.calls = list[Call]()
        super().__init__(encoding, self.log)

    def run(self, step: Any, genes: bytes, *arguments: Any, **named: Any) -> Any:
        log, self.log.used[0] = self.log, 0
        after, outcome = super().run(step, genes, *arguments, **named)
        if len(self.calls) < MOST_CALLS:
            events = [
                Event._make((*row, log.genes[k].copy()))
                for k, row in enumerate(log.event[: log.used[0]].tolist())
            ]
            before, now = (np.frombuffer(spelled, np.int32) for spelled in (genes, after))
            self.calls.append(Call(step.__name__, before, self.bench.donor.copy(), events, now))
        return after, outcome


def recorder_for(instance: Instance) -> Recorder:
    """Every solution of its own copy of the instance is made on it."""
    return cast(Recorder, workbench_of(instance.replace(), Recorder))
