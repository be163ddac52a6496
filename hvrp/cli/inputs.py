"""The options that say what the problem is, and its loading."""

from __future__ import annotations

import argparse
import warnings
from typing import Any, TextIO

import hvrp
from hvrp.errors import InputError
from hvrp.model.instance import ROUNDINGS


def add_instance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a benchmark name or a file")
    parser.add_argument(
        "--rounding",
        choices=ROUNDINGS,
        type=str.lower,
        help="of each leg: dimacs cuts it to one decimal, nearest rounds it to an integer",
    )
    parser.add_argument("--capacity", type=float, help="for a table of Solomon's, which lacks it")


def add_day(parser: argparse.ArgumentParser) -> None:
    day = parser.add_argument_group("a relief day's tables")
    day.add_argument(
        "--fleet", metavar="FILE", help="the helicopters, if the sites' workbook lacks them"
    )
    day.add_argument(
        "--avoid", metavar="FILE", help="no-fly zones, as GeoJSON or KML polygons; or none"
    )
    day.add_argument(
        "--sheet", action="append", default=[], metavar="NAME", help="where several fit"
    )
    day.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="THEIRS=OURS",
        help="read a column as one of ours, or as ignore; may be repeated",
    )
    day.add_argument("--date", metavar="DATE", help="of the flying day, such as 2026-03-01")


def add_objective(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objective",
        choices=("care", "distance"),
        type=str.lower,
        help="for a day: care (the default) also counts the casualties' time to care",
    )
    parser.add_argument(
        "--care-weight",
        type=float,
        metavar="KM",
        help="what a minute of one casualty of priority 1 is worth (default 1)",
    )


def add_takeover(parser: argparse.ArgumentParser) -> None:
    again = parser.add_argument_group("planning again")
    again.add_argument("--after", metavar="PLAN", help="the plan that has been flown so far")
    again.add_argument("--at", metavar="TIME", help="when the new plan takes over, such as 11:30")


def add_budget(parser: argparse.ArgumentParser) -> None:
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=float, metavar="S", help="search time (default 10)")
    budget.add_argument(
        "--iterations", type=int, metavar="N", help="with a seed, always gives the same plan"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="K")
    parser.add_argument("--threads", type=int, default=1, metavar="N")
    parser.add_argument("--initial", metavar="PLAN", help="a plan to repair and improve")


def budget_of(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("seconds", "iterations", "seed", "threads")}


def day_plan(path: str | None) -> hvrp.Plan | None:
    """It is read before the tables, as it records how to read them."""
    return hvrp.load_plan(path) if path else None


def has_tables(options: argparse.Namespace) -> bool:
    return (
        bool(options.fleet)
        or options.command == "plan"
        or options.instance.lower().endswith(".xlsx")
    )


def _columns(written: list[str]) -> dict[str, str]:
    columns = {}
    for text in written:
        # Either name may have an = of its own in brackets, as in "priority (1=highest)".
        at = [
            k
            for k, c in enumerate(text)
            if c == "=" and text.count("(", 0, k) <= text.count(")", 0, k)
        ]
        if not at or not text[: at[-1]].strip():
            raise InputError(f'--column {text}: write it like --column "Their name=earliest"')
        columns[text[: at[-1]].strip()] = text[at[-1] + 1 :].strip()
    return columns


def load_problem(options: argparse.Namespace, like: hvrp.Plan | None = None) -> Any:
    """A day takes from the plan `like` what the options do not say."""
    if not has_tables(options):
        for name in ("avoid", "sheet", "column", "date", "after", "at", "objective", "care_weight"):
            if getattr(options, name, None):
                raise InputError(
                    f"--{name.replace('_', '-')} goes with a relief day's tables (--fleet)"
                )
        return hvrp.load(options.instance, options.rounding, capacity=options.capacity)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the reading has them
        scenario = hvrp.load_scenario(
            options.instance,
            options.fleet,
            options.avoid,
            sheet=options.sheet,
            columns=_columns(options.column),
            date=options.date,
            like=like,
        )
    scenario.with_rounding(getattr(options, "rounding", None))
    return scenario


def say_reading(problem: Any, stream: TextIO) -> None:
    if lines := getattr(problem, "reading", ()):
        print(*lines, sep="\n", file=stream, flush=True)
