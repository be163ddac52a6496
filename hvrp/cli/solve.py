"""hvrp solve: find a short plan."""

from __future__ import annotations

import argparse
import sys

import hvrp
from hvrp.cli import inputs, outputs
from hvrp.solvers.catalogue import ALGORITHMS, DEFAULT


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_instance(parser)
    parser.add_argument("--algorithm", default=DEFAULT, metavar="NAME", help=", ".join(ALGORITHMS))
    inputs.add_budget(parser)
    parser.add_argument("--backend", metavar="NAME", help="for milp: highs (default) or cplex")
    inputs.add_day(parser)
    outputs.add_outputs(parser)


def run(options: argparse.Namespace) -> int:
    problem = inputs.load_problem(options)
    outputs.check_outputs(options, problem)
    settings = inputs.search_options(options, problem)
    settings |= {"backend": options.backend} if options.backend else {}
    if options.algorithm.lower() == DEFAULT:  # any other refuses a day, and that is all to say
        inputs.say_reading(problem, sys.stderr)
    return outputs.hand_in(options, problem, hvrp.solve(problem, options.algorithm, **settings))
