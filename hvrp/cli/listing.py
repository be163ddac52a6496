"""hvrp list: list the benchmark names and algorithms."""

from __future__ import annotations

import argparse
import textwrap

from hvrp.cli.status import DONE
from hvrp.io import benchmarks
from hvrp.solvers.catalogue import ALGORITHMS


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def run(_: argparse.Namespace) -> int:
    for title, names in (
        ("Solomon, 100 sites", benchmarks.SOLOMON),
        ("The paper's helicopter instances", benchmarks.HELICOPTER),
        (
            "Gehring and Homberger, 200 sites (a in front gives the helicopter version)",
            benchmarks.HOMBERGER,
        ),
        ("The first N sites of ac101 (any N up to 100)", benchmarks.SMALL),
        ("Ten made-up sites, for learning", [benchmarks.TEACHING]),
    ):
        print(f"{title}:\n{textwrap.indent(textwrap.fill(' '.join(names), 78), '  ')}")
    print(
        "Algorithms:",
        *(f"  {name:13}{entry.summary}" for name, entry in ALGORITHMS.items()),
        sep="\n",
    )
    return DONE
