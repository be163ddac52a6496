"""hvrp plan: plan a relief day, or plan it again."""

from __future__ import annotations

import argparse
import sys

import hvrp
from hvrp.cli import inputs, outputs
from hvrp.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="SITES", help="CSV, .xlsx, GeoJSON or KML")
    inputs.add_objective(parser)
    inputs.add_budget(parser)
    inputs.add_day(parser)
    inputs.add_takeover(parser)
    outputs.add_outputs(parser)


def run(options: argparse.Namespace) -> int:
    if bool(options.after) != bool(options.at):
        raise InputError("planning again needs both --after PLAN and --at TIME")
    earlier, initial = inputs.day_plan(options.after), inputs.day_plan(options.initial)
    scenario = inputs.load_problem(options, earlier or initial)
    outputs.check_outputs(options, scenario, earlier.version + 1 if earlier else 1)
    inputs.say_reading(scenario, sys.stdout)
    result = hvrp.plan_day(
        scenario,
        objective=options.objective,
        care_weight=options.care_weight,
        after=earlier,
        at=options.at,
        initial=initial,
        **inputs.budget_of(options),
    )
    return outputs.hand_in(options, scenario, result, earlier)
