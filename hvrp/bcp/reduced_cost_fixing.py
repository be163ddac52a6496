"""A route whose reduced cost is above the gap is in no better plan. This rules such routes out.

First go the legs that only they fly. When few routes are left, they are listed, and from then on
pricing is a look down the list.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from hvrp.bcp import routes as table
from hvrp.bcp.generation import KEPT, Generation
from hvrp.bcp.labelling import TooHard
from hvrp.bcp.network import allows
from hvrp.bcp.pricing import EASY
from hvrp.bcp.rows import Subset
from hvrp.model.problem import Array

PROGRESS = 0.8  # of the gap at the last try, before the next
WIDE = 20.0  # a gap at which few routes would go
MOST_LABELS = 300_000  # for a list


def drop_forbidden(generation: Generation) -> None:
    """Clear the master of routes that the node's networks no longer allow."""
    routes = generation.master.routes
    allowed = np.zeros(len(routes), bool)
    for kind, network in enumerate(generation.node.networks):
        mine = routes[:, 0] == kind
        allowed[mine] = allows(network, routes[mine])
    generation.master.drop_routes(~allowed)


def _fix_networks(generation: Generation, gap: float) -> Array | None:
    """Returns the routes that are left, if they are few."""
    effort, node = generation.effort, generation.node
    node.fixed_at, node.networks = gap, list(node.networks)
    with contextlib.suppress(TooHard):
        for labeller in effort.labellers:
            until = labeller.legs_below(gap)
            node.networks[labeller.kind] = node.networks[labeller.kind]._replace(until=until)
        if effort.settings.enumeration:
            distance = effort.best.distance
            return table.stacked(
                [
                    each.listed(node.networks[each.kind], distance, gap, MOST_LABELS)
                    for each in effort.labellers
                ]
            )
    return None


def fix_by_reduced_cost(generation: Generation) -> Generation:
    """Call it when `is_proof`. If the routes get listed, a new generation takes over."""
    effort, node, master = generation.effort, generation.node, generation.master
    duals, gap = generation.pricing.duals, effort.best.cutoff - generation.pricing.proven + 1e-6
    if node.listed is not None:
        node.listed = node.listed[duals.reduced(node.listed) < gap]
        master.drop_routes(duals.reduced(master.routes) >= gap)
    elif gap < PROGRESS * node.fixed_at and (gap < WIDE or effort.exact_work < EASY):
        node.listed = _fix_networks(generation, gap)
        if node.listed is not None:
            # Without labels to keep few, cuts may as well remember every leg.
            node.rows = [
                replace(row, kept=row.kept[:0]) if isinstance(row, Subset) else row
                for row in master.rows
            ]
            node.routes = node.listed[np.argsort(duals.reduced(node.listed), kind="stable")[:KEPT]]
            return Generation(effort, node)
        drop_forbidden(generation)
    generation.pricing.look_ahead()
    return generation
