"""The made-up days that ship with the package, as templates for a planner's own."""

from __future__ import annotations

from importlib import resources
from pathlib import Path

from hvrp.errors import InputError, suggestion
from hvrp.io.text import PathLike, prepared, write_text

TEMPLATES = ("earthquake", "two_bases")
WORKBOOK = "day.xlsx"


def example_files(name: str = "earthquake") -> tuple[Path, ...]:
    """A made-up day's sites and fleet. "two_bases" has a third file, its no-fly zones."""
    if (plain := name.lower().replace("-", "_")) not in TEMPLATES:
        raise InputError(
            f"there is no example {name!r}{suggestion(plain, TEMPLATES)}; "
            f"choose {' or '.join(TEMPLATES)}"
        )
    folder = Path(str(resources.files("hvrp.planner") / "examples" / plain))
    return tuple(
        path
        for path in (folder / n for n in ("sites.csv", "fleet.csv", "zones.geojson"))
        if path.exists()
    )


def copy_example(folder: PathLike, name: str) -> list[Path]:
    """Write an example into a folder, and the same as one workbook. No file is overwritten."""
    from hvrp.planner.tables.template import write_template

    sources = example_files(name)
    targets = [Path(folder, file) for file in (*(source.name for source in sources), WORKBOOK)]
    for target in targets:
        if target.exists():
            raise InputError(f"{target}: already exists; name another folder")
    for source, target in zip(sources, targets, strict=False):
        # With the byte-order mark, Excel shows the accents right.
        encoding = "utf-8-sig" if source.suffix == ".csv" else "utf-8"
        write_text(prepared(target), source.read_text("utf-8"), encoding)
    write_template(sources[0], sources[1], targets[-1])
    return targets
