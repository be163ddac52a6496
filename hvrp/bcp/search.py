"""The tree: always take up the node of least bound. An iteration is one round of pricing."""

from __future__ import annotations

import contextlib
import math

from hvrp.bcp import routes as table
from hvrp.bcp.bounding import children
from hvrp.bcp.effort import OPEN_NODES, Effort, Node, OutOfBudget, Parameters
from hvrp.bcp.generation import Generation
from hvrp.bcp.incumbent import Incumbent, Rescale
from hvrp.bcp.labelling import TooHard
from hvrp.bcp.master import Unsolved
from hvrp.bcp.plans import Guide, first_plan
from hvrp.bcp.reduced_cost_fixing import fix_by_reduced_cost
from hvrp.encoding.encoding import Encoding
from hvrp.errors import InputError
from hvrp.model.instance import Instance
from hvrp.search.budget import Budget

MAX_SITES = 1000


def refuse_early(instance: Instance, parameters: Parameters) -> None:
    if instance.sites > MAX_SITES:
        raise InputError(
            f"{instance.name} has {instance.sites:,} sites, and bcp takes at most {MAX_SITES:,}; "
            "use a heuristic such as sisr"
        )


def _explore(effort: Effort, root: Node) -> None:
    """A node that is too hard, or finds no room, is set aside, and its bound caps all others."""
    best, guide, waiting, set_aside = effort.best, Guide(effort), [root], math.inf
    while waiting:
        node = waiting.pop()
        effort.elsewhere = min(set_aside, waiting[-1].bound if waiting else math.inf)
        effort.raise_bound(node, node.bound)
        new = []
        with contextlib.suppress(TooHard, Unsolved):
            new = children(effort, guide, node)
        if not new:
            set_aside = min(set_aside, node.bound)
        waiting = [each for each in (*waiting, *new) if each.bound < best.cutoff]
        waiting.sort(key=lambda each: -each.bound)
        room = OPEN_NODES * effort.settings.megabytes - sum(each.megabytes for each in waiting)
        while room < 0 and len(waiting) > 1:
            dropped = waiting.pop(0)
            room, set_aside = room + dropped.megabytes, min(set_aside, dropped.bound)
    best.publish(set_aside)


def search(encoding: Encoding, budget: Budget, parameters: Parameters) -> None:
    budget.proof = {"lower_bound": 0.0}
    (plan, routes), serves_most = first_plan(encoding, budget), False
    while True:
        best = Incumbent(encoding, budget, plan, serves_most)
        if not encoding.needs:
            return best.publish(math.inf)
        effort = Effort(best, parameters)
        try:
            _explore(effort, effort.root(routes))
            if not (best.is_closed and best.is_coarse):
                return None
            serves_most = True
        except Rescale:
            pass
        except OutOfBudget:
            return None
        plan, routes = best.plan, table.packed(best.plan.routes)


def warm_up(toy: Encoding) -> None:
    """Call every kernel, which a search of the toy would be over too soon to do."""
    budget = Budget(None, 10**6)
    plan, routes = first_plan(toy, budget)
    effort = Effort(Incumbent(toy, budget, plan), Parameters(megabytes=1.0))
    effort.best.value *= 2
    generation = Generation(effort, effort.root(routes))
    generation.converge(True)
    fix_by_reduced_cost(generation)
