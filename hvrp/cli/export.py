"""hvrp export: write an instance, or its exact model."""

from __future__ import annotations

import argparse
from pathlib import Path

import hvrp
from hvrp.cli import inputs, outputs
from hvrp.cli.status import DONE
from hvrp.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_instance(parser)
    parser.add_argument("--out", required=True, metavar="FILE", help=".vrp, .lp or .mps")


def run(options: argparse.Namespace) -> int:
    instance = hvrp.load(options.instance, options.rounding, capacity=options.capacity)
    suffix = Path(options.out).suffix.lower()
    if suffix not in (".vrp", ".vrptw", ".txt", ".lp", ".mps"):
        raise InputError(f"{options.out}: the name must end in .vrp, .lp or .mps")
    outputs.spare_inputs(options.out, options.instance)
    (hvrp.save_model if suffix in (".lp", ".mps") else hvrp.save_instance)(instance, options.out)
    print(f"wrote {options.out}")
    return DONE
