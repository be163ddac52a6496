"""hvrp solve: find a short plan."""

from __future__ import annotations

import argparse

import hvrp
from hvrp.cli import inputs, outputs, plan
from hvrp.errors import InputError
from hvrp.solvers.catalogue import ALGORITHMS, DEFAULT


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_instance(parser)
    parser.add_argument("--algorithm", default=DEFAULT, metavar="NAME", help=", ".join(ALGORITHMS))
    inputs.add_budget(parser)
    parser.add_argument("--backend", metavar="NAME", help="for milp: highs (default) or cplex")
    inputs.add_day(parser)
    inputs.add_objective(parser)
    inputs.add_takeover(parser)
    outputs.add_outputs(parser)


def run(options: argparse.Namespace) -> int:
    if inputs.has_tables(options):
        if options.algorithm.lower() != DEFAULT or options.backend:
            other = options.backend or options.algorithm
            raise InputError(f"{other} cannot solve a scenario with a fleet; use {DEFAULT}")
        return plan.run(options)
    problem = inputs.load_problem(options)
    outputs.check_outputs(options, problem)
    settings = inputs.budget_of(options)
    settings["initial"] = hvrp.load_plan(options.initial, problem) if options.initial else None
    settings |= {"backend": options.backend} if options.backend else {}
    return outputs.hand_in(options, problem, hvrp.solve(problem, options.algorithm, **settings))
