"""hvrp record: keep a plan in data/best_known/ if it beats the one there."""

from __future__ import annotations

import argparse

import hvrp
from hvrp.cli.status import DONE
from hvrp.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="a .json plan for one of ac101 to arc208")
    parser.add_argument("--by", default="unnamed", metavar="TEXT", help="the method that found it")


def run(options: argparse.Namespace) -> int:
    from hvrp.study.best_known import record

    try:
        print(record(hvrp.load_plan(options.plan), options.by))
    except InputError as error:
        named = str(error).startswith(options.plan)
        raise InputError(str(error) if named else f"{options.plan}: {error}") from None
    return DONE
