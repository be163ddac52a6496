"""hvrp plan: plan a relief day, or plan it again."""

from __future__ import annotations

import argparse
import sys

import hvrp
from hvrp.cli import inputs, outputs
from hvrp.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="SITES", help="CSV, .xlsx, GeoJSON or KML")
    parser.add_argument(
        "--objective",
        choices=("care", "distance"),
        default="care",
        type=str.lower,
        help="care (the default) also counts the casualties' time to care",
    )
    parser.add_argument(
        "--care-weight",
        type=float,
        metavar="KM",
        help="what a minute of one casualty of priority 1 is worth (default 1)",
    )
    inputs.add_budget(parser)
    inputs.add_day(parser)
    inputs.add_takeover(parser)
    outputs.add_outputs(parser)


def run(options: argparse.Namespace) -> int:
    scenario = inputs.load_problem(options)
    outputs.check_outputs(options, scenario)
    if bool(options.after) != bool(options.at):
        raise InputError("planning again needs both --after PLAN and --at TIME")
    earlier = hvrp.load_plan(options.after, scenario) if options.after else None
    settings = inputs.search_options(options, scenario)
    inputs.say_reading(scenario, sys.stdout)
    result = hvrp.plan_day(
        scenario,
        objective=options.objective,
        care_weight=options.care_weight,
        after=earlier,
        at=options.at,
        **settings,
    )
    return outputs.hand_in(options, scenario, result, earlier)
