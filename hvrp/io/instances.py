"""Loading an instance from a name or a file, and saving one."""

from __future__ import annotations

import os
import re
from pathlib import Path

from hvrp.errors import InputError, suggestion
from hvrp.io.benchmarks import NAMES, benchmark
from hvrp.io.solomon import parse_solomon
from hvrp.io.text import PathLike, read_text, write_text
from hvrp.io.vrplib import format_vrplib, parse_vrplib
from hvrp.model.instance import Instance

MAX_MEGABYTES = 2048  # a full matrix of 10,000 sites


class MultiTripFile(InputError):
    """The file is a day of several sorties for each vehicle, which only the planner reads."""

    def __init__(self, path: str, text: str) -> None:
        super().__init__(f"{path}: TYPE MTVRPTWR is a day of several sorties, and no instance")
        self.text = text


def load(source: PathLike, rounding: str | None = None) -> Instance:
    """An instance from a benchmark name (`ac101`), or a Solomon or VRPLIB file."""
    name = os.fspath(source)
    is_file = os.path.exists(name) and not os.path.isdir(name)
    return ((None if is_file else benchmark(name)) or _read(name)).with_rounding(rounding)


def _read(path: str) -> Instance:
    if not os.path.exists(path):
        folder = Path(path).parent
        files = (
            {str(file).lower(): str(file) for file in folder.glob("*")}
            if os.path.isdir(folder)
            else {}
        )
        raise InputError(
            f"{path}: no such file or benchmark name{suggestion(path, [*NAMES, *files.values()])}"
        )
    spreadsheet = (
        f"{path}: this looks like a spreadsheet of sites, which needs a fleet too (--fleet FILE)"
    )
    if path.lower().endswith((".xlsx", ".geojson", ".kml", ".kmz")):
        raise InputError(spreadsheet)
    text = read_text(path, MAX_MEGABYTES)
    if re.search(r"^\s*TYPE\s*:\s*MTVRPTWR\b", text[:100_000], re.IGNORECASE | re.MULTILINE):
        raise MultiTripFile(path, text)
    if re.search(
        r"^\s*(\w+_SECTION|(NAME|TYPE|DIMENSION)\s*:)", text[:100_000], re.IGNORECASE | re.MULTILINE
    ):
        return parse_vrplib(text, path)
    if re.search(r"\blat(itude)?\b", text[:2000], re.IGNORECASE):
        raise InputError(spreadsheet)
    return parse_solomon(text, path)


def save_instance(instance: Instance, path: PathLike) -> None:
    """Write an instance as VRPLIB."""
    write_text(path, format_vrplib(instance))
