"""Calling sisr's kernels once, so that a search's clock sees no compilation."""

from __future__ import annotations

from hvrp.encoding.encoding import Encoding
from hvrp.kernels.strings import Parameters
from hvrp.search.budget import Budget
from hvrp.sisr.annealer import Annealer, Stage
from hvrp.sisr.edge_assembly import Assembler, links_of
from hvrp.sisr.offspring import Offspring
from hvrp.sisr.population import member_of


def warm_up(toy: Encoding, edge_assembly: bool = False) -> None:
    """Only large instances need edge assembly, so that small ones do not wait for it."""
    annealer = Annealer(toy, Budget(None, 1), Parameters()).whole
    (best,) = annealer.runs(toy.new_best().genes, Stage(0.0, 1.0, 1.0, 1.0))
    plan = member_of(best, toy.needs)
    Offspring(annealer, plan, 0).crossed(plan, plan)
    if edge_assembly:
        Assembler(annealer, plan, links_of([plan]), 0).turn(plan, 0.0)
