"""An output may replace an earlier one of its kind, but never a planner's own file."""

from __future__ import annotations

import io
import re
import zipfile
from pathlib import Path

from hvrp.io.plan_files import refuse_later
from hvrp.io.text import PathLike, not_ours, replaced

# What only our own file of each kind has.
_MARKS = {
    ".csv": rb"^\W*helicopter\W+type\W+kind\W+sortie\W+event",
    ".geojson": rb'"unserved_casualties"',
}
_EDITION = rb"plan version (\d+) \("


def _workbook_header(content: bytes) -> bytes:
    """Empty unless its sheets are ours, and no others."""
    try:
        book = zipfile.ZipFile(io.BytesIO(content))
        sheets = re.findall(rb'<sheet [^>]*?name="([^"]*)"', book.read("xl/workbook.xml"))
        return (
            book.read("xl/worksheets/sheet2.xml") if sheets == [b"Schedule", b"Unserved"] else b""
        )
    except (zipfile.BadZipFile, KeyError):
        return b""


def spare(path: PathLike, version: int) -> None:
    """Refuse to replace what hvrp did not write, or a later `version` of the plan."""
    if not (content := replaced(path)):
        return
    suffix = Path(path).suffix.lower()
    content = _workbook_header(content) if suffix == ".xlsx" else content
    if not re.search(_MARKS.get(suffix, _EDITION + rb"|<title>Flight plan"), content):
        raise not_ours(path, "a flight plan")
    if stored := re.search(_EDITION, content):
        refuse_later(path, int(stored[1]), version)
