"""What tightens a node between two column generations: longer memories, and cuts."""

from __future__ import annotations

import numpy as np

from hvrp.bcp import routes as table
from hvrp.bcp.capacity_cuts import capacity_cuts
from hvrp.bcp.generation import Generation
from hvrp.bcp.kernels.layout import BITS, WORDS
from hvrp.bcp.master import Solution
from hvrp.bcp.network import without_cycles
from hvrp.bcp.reduced_cost_fixing import drop_forbidden
from hvrp.bcp.rows import Row, Subset
from hvrp.bcp.subset_cuts import subset_cuts

NEW_SUBSETS = 60  # in one round
WORK = 5 * 10**7  # of looking for cuts


def forbid_cycles(generation: Generation, solution: Solution) -> bool:
    """Returns whether any memory grew."""
    node = generation.node
    grown = [
        without_cycles(network, solution.routes[solution.routes[:, 0] == kind])
        for kind, network in enumerate(node.networks)
    ]
    if any(grown):
        node.networks = [new or old for new, old in zip(grown, node.networks, strict=True)]
        drop_forbidden(generation)
    return any(grown)


def add_cuts(generation: Generation, solution: Solution, subsets_too: bool) -> bool:
    """Returns whether there were any. Cuts that no longer bind make room for them."""
    effort, master, cuts = generation.effort, generation.master, list[Row]()
    effort.other_work += WORK
    if effort.settings.capacity_cuts and effort.best.all_met:
        flows = table.flows(solution.routes, solution.shares, effort.size)
        cuts += capacity_cuts(effort.networks, effort.needs, *flows)
    idle = np.array([row.is_cut for row in master.rows]) & (np.abs(solution.duals) < 1e-9)
    if effort.settings.subset_cuts and (subsets_too or not cuts):
        old, forgetful = master.tables.subsets, generation.node.listed is None
        room = min(WORDS * BITS - int((~master.tables.is_flow & ~idle).sum()), NEW_SUBSETS)
        new = subset_cuts(solution.routes, solution.shares, effort.needs, old, room, forgetful)
        replaced = {cut.needs for cut in new}
        idle |= [isinstance(row, Subset) and row.needs in replaced for row in master.rows]
        cuts += new
    if cuts:
        master.drop_rows(idle)
        master.add_rows(cuts)
    return bool(cuts)


def give_up_cuts(generation: Generation) -> bool:
    """Ease the labelling: drop the weaker half of the subset-row cuts. False if there are none."""
    master = generation.master
    subsets = np.flatnonzero(~master.tables.is_flow)
    order = np.argsort(-master.solve().duals[subsets], kind="stable")
    weakest = subsets[order[: (len(subsets) + 1) // 2]]
    master.drop_rows(np.isin(np.arange(len(master.rows)), weakest))
    return bool(len(subsets))
