"""One node: generate routes, rule some out and add cuts, while the bound rises. Then split."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from hvrp.bcp.branching import branches
from hvrp.bcp.cutting import add_cuts, forbid_cycles, give_up_cuts
from hvrp.bcp.effort import Effort, Node
from hvrp.bcp.generation import KEPT, Generation
from hvrp.bcp.labelling import TooHard
from hvrp.bcp.master import Solution
from hvrp.bcp.plans import Guide
from hvrp.bcp.reduced_cost_fixing import fix_by_reduced_cost

PROOF_EVERY = 12  # times the work of a complete search
SLOW = 0.02  # a round that closes less of the gap than this
SLOW_ROUNDS, SLOW_BELOW = 3, 1  # end the cutting at the root, and below it
HARD, TOO_HARD = 3 * 10**9, 2 * 10**10  # the work of a search: add no more cuts, and give some up


def _converged(generation: Generation, prove: bool) -> Solution:
    while True:
        generation.pricing.most_work = TOO_HARD if generation.master.tables.subsets else math.inf
        try:
            return generation.converge(prove)
        except TooHard:
            if not give_up_cuts(generation):
                if not generation.effort.exact_work:
                    raise
                generation.effort.exact_work = 0  # so heuristic pricing first calms the duals


def _tightened(effort: Effort, guide: Guide, node: Node) -> Generation:
    generation, best = Generation(effort, node), effort.best
    patience, subsets_too = (SLOW_BELOW, True) if node.depth else (SLOW_ROUNDS, False)
    before, proof_due = -math.inf, effort.work + PROOF_EVERY * effort.exact_work * bool(node.depth)
    while True:
        solution = _converged(generation, effort.work >= proof_due or patience <= 0)
        guide.learn_from(solution, node)
        if node.bound >= best.cutoff:
            return generation
        if generation.is_proof:
            proof_due = effort.work + PROOF_EVERY * effort.exact_work
            if (successor := fix_by_reduced_cost(generation)) is not generation:
                generation, before, patience = successor, -math.inf, max(patience, 1)
                continue
        if solution.value - before < SLOW * (best.cutoff - before):
            patience, subsets_too = patience - subsets_too, True
        before = solution.value
        if patience > 0 and (node.listed is not None or effort.exact_work < HARD):
            grew = forbid_cycles(generation, solution)
            if add_cuts(generation, solution, subsets_too) or grew:
                continue
        if generation.is_proof:
            return generation
        patience = 0


def children(effort: Effort, guide: Guide, node: Node) -> list[Node]:
    """Raise the node's bound, and split it. It has no children if it is closed, or stuck."""
    master, best = _tightened(effort, guide, node).master, effort.best
    if node.bound >= best.cutoff:
        return []
    solution, before = master.solve(), master.work
    master.drop_rows(np.array([row.is_cut for row in master.rows]) & (solution.slack > 1e-6))
    routes = master.routes[np.argsort(solution.reduced, kind="stable")[:KEPT]]
    sides = branches(master, master.solve(), best.cutoff - node.bound, effort.look)
    effort.other_work += master.work - before
    return [
        replace(node, rows=[*master.rows, side], routes=routes, depth=node.depth + 1)
        for side in sides
    ]
