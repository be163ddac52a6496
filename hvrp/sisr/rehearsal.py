"""Compiling sisr on two cores: its loop here, and the small kernels in a process of their own.

That process only fills the cache on disk. If it fails, this one compiles them afterwards.
"""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
from typing import Any

from numba.core import event

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.jit import specialised
from hvrp.kernels.layout import Span
from hvrp.kernels.strings import Parameters
from hvrp.model.instance import Instance
from hvrp.search.budget import Budget
from hvrp.sisr.annealer import Annealer, Stage
from hvrp.sisr.edge_assembly import Borrower, links_of
from hvrp.sisr.kernels.annealing import anneal
from hvrp.sisr.memetic import Breeder
from hvrp.sisr.offspring import Nursery
from hvrp.sisr.population import member_in

PATIENCE = 10  # seconds
_ONE_SITE = Instance(coordinates=[(0, 0), (1, 0)], supplies=[0, 1], capacity=1)


class _SecondProcess(event.Listener):
    """Starts when numba starts to compile, and so not at all if the cache is filled."""

    def __init__(self) -> None:
        self.due = True
        self.process: subprocess.Popen[bytes] | None = None

    def on_start(self, event: Any) -> None:
        import loky  # only now, since a filled cache has no use for it

        due, self.due, quiet = self.due, False, subprocess.DEVNULL
        if due and loky.cpu_count() > 1:
            command = [sys.executable, "-P", "-m", __name__]
            same_imports = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
            with contextlib.suppress(OSError):
                self.process = subprocess.Popen(
                    command, stdin=quiet, stdout=quiet, stderr=quiet, env=same_imports
                )

    def on_end(self, event: Any) -> None:
        pass

    def wait(self) -> None:
        """If it lags, it is still further with its kernel than we would be."""
        if self.process:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(PATIENCE)

    def dismiss(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()


def _annealer(toy: Encoding) -> Annealer:
    return Annealer(toy, Budget(None, 1), Parameters()).whole


def rehearse(toy: Encoding) -> None:
    """Compile the loop, without a call of the kernels that make its plan; then the rest."""
    annealer, state, second = _annealer(toy), toy.new_state(), _SecondProcess()
    run = annealer.settings(state, toy.new_genes(), Stage(0.0, 1.0, 1.0, 1.0), 0)
    arguments = annealer.data, state, toy.new_best(), annealer.rngs[0], annealer.parameters, run
    try:
        with event.install_listener("numba:compile", second):
            specialised(anneal, *arguments, Span(0, 1, 0.0, 0.0))
        second.wait()
    finally:
        second.dismiss()
    compile_small_kernels()


def compile_borrowing() -> None:
    """Only large instances need it, so that small ones do not wait for it."""
    toy = Encoding(_ONE_SITE)
    breeder = Breeder(_annealer(toy), 1)
    breeder.generation([toy.new_best().genes], Stage(0.0, 1.0, 1.0, 1.0))
    Borrower(breeder.annealer, breeder.best, links_of([breeder.best]), 0).turn(breeder.best, 0.0)


def compile_small_kernels() -> None:
    toy = Encoding(_ONE_SITE)
    annealer = _annealer(toy)
    plan = member_in(annealer, annealer.mended(toy.new_best().genes))
    nursery = Nursery(annealer, plan, 0)
    nursery.crossed(plan, plan)
    nursery.reassembler.entries_for([[0]])
    nursery.ejector.shortened([plan])


if __name__ == "__main__":
    compile_small_kernels()
