"""hvrp example: copy out a made-up relief day, as a template."""

from __future__ import annotations

import argparse
import shlex

from hvrp.cli.status import DONE


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default=".", metavar="FOLDER")
    parser.add_argument(
        "--template",
        default="earthquake",
        metavar="NAME",
        help="earthquake (the default), or two_bases with hospitals, fuel and no-fly zones",
    )


def run(options: argparse.Namespace) -> int:
    from hvrp.planner.templates import copy_example

    sites, fleet, *zones, workbook = (
        shlex.quote(str(path)) for path in copy_example(options.folder, options.template)
    )
    rest = "".join(f" --avoid {file}" for file in zones) + " --report plan.html"
    print(f"wrote {', '.join([sites, fleet, *zones])}, and both tables as {workbook}; try")
    print(f"  hvrp plan {sites} --fleet {fleet}{rest}\n  hvrp plan {workbook}{rest}")
    return DONE
