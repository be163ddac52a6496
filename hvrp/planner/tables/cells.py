"""Single spreadsheet cells: numbers, clock times and coordinates, as people type them."""

from __future__ import annotations

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real
from typing import Any

DAY = 24 * 60

_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ ’',.])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})[ t]|(?P<days>[01]) days?,? )?"
    r"(?P<h>\d\d?)(?:\s*(?P<mark>[:h.])\s*(?P<m>\d\d)?(?:[:.](?P<s>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<unit>h|hrs?|uhr))?"
)
_ANGLE = re.compile(
    r"(?P<before>[NSEWO])?\s*(?P<sign>[-+])?(?P<d>\d+(?:[.,]\d+)?)\s*[°º˚D:]?"
    r"(?:\s*(?<![\d.,])(?P<m>\d\d?(?:[.,]\d+)?)\s*['′’‘´M:]?"
    r"(?:\s*(?<![\d.,])(?P<s>\d\d?(?:[.,]\d+)?)\s*(?:[\"″”“]|['′’´]{2})?)?)?\s*(?P<after>[NSEWO])?"
)


class CellError(ValueError):
    """What is wrong with one cell; the table adds where it stands."""


def text_of(cell: Any) -> str:
    """The cell as trimmed text; empty if it is blank."""
    if cell is None:
        return ""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    visible = "".join(
        c
        for c in " ".join(text.split())
        if unicodedata.category(c) not in ("Cc", "Cs") and c not in "\u200b\ufffe\uffff"
    )
    return unicodedata.normalize("NFC", visible.strip())


def _plain(cell: Any) -> str:
    return text_of(cell).replace("−", "-").replace("–", "-").removeprefix("'")


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that these cells prove to be decimal marks."""
    texts = (_plain(cell) for cell in cells if isinstance(cell, str))
    found = (
        re.fullmatch(r"[-+]?[\d.,]*?\d([.,])\d+", text)
        for text in texts
        if not _EITHER_WAY.fullmatch(text)
    )
    return {match[1] for match in found if match and match[0].count(match[1]) == 1}


def parse_number(cell: Any, marks: set[str], unit: str = "", whole_only: bool = False) -> float:
    """`marks` are the decimal marks that the rest of the table uses."""
    if _is_number(cell):
        text = repr(float(cell))
    else:
        text = _plain(cell).lower().removesuffix(unit).strip()
        if _EITHER_WAY.fullmatch(text):
            # Even in a table with decimal commas, 1,200 may have been typed to mean 1200.
            mark, whole = text[-4], text[:-4] + text[-3:]
            small = float(text.replace(",", "."))
            if whole_only and not small.is_integer():
                text = whole
            elif not (mark == "." and marks == {"."}):
                raise CellError(f"{text} could mean {whole} or {small:g}; write it as one of these")
        elif grouped := re.fullmatch(
            _GROUPED,
            text,
        ):
            text = re.sub(r"[^-+\d]", "", grouped[1]) + (grouped[3] or "")
        text = text.replace(",", ".")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", text) or not math.isfinite(
        float(text)
    ):
        raise CellError(f"{text_of(cell)[:30]!r} is not a number")
    return float(text)


def parse_clock(cell: Any) -> float:
    """Minutes after midnight."""
    if isinstance(cell, dt.datetime) and cell.year <= 1900 and cell.time() == dt.time():
        return float(DAY * (cell.year == 1900))  # how Excel stores 24:00
    if isinstance(cell, dt.datetime | dt.time):
        minutes = cell.hour * 60 + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
    elif isinstance(cell, dt.timedelta):
        minutes = round(cell.total_seconds()) / 60
    elif re.fullmatch(r"0[.,](\d|\d{3,})|0[.,][6-9]\d|0", text := _plain(cell).lower()) or (
        _is_number(cell) and 0 <= cell < 1
    ):
        minutes = round(float(text.replace(",", ".")) * DAY * 60) / 60  # Excel's fraction of a day
    else:
        minutes = _clock_text(text, _is_number(cell))
    if not 0 <= minutes <= DAY:
        raise CellError(f"{text_of(cell)[:30]} is not a time from 00:00 to 24:00")
    return float(minutes)


def _clock_text(text: str, from_number: bool) -> float:
    if re.fullmatch(r"0\d{3}|\d{4}\s*(h|hrs?)", text):
        text = f"{text[:2]}:{text[2:4]}"
    time = _CLOCK.fullmatch(text)
    if (
        not time
        or from_number
        or not (time["half"] or time["unit"] or time["mark"] == "h" or time["m"])
    ):
        raise CellError(f"{text[:30]!r} is not a clock time; write it like 06:30")
    hour, minute, second = (
        int(time["h"]),
        int(time["m"] or 0),
        float((time["s"] or "0").replace(",", ".")),
    )
    if (
        time["mark"] == "."
        and minute
        and not (time["half"] or time["unit"] or time["s"] or text[0] == "0" != text[1] != ".")
    ):
        raise CellError(f"{text} could be hours and minutes, or decimal hours; write it like 06:30")
    if minute > 59 or second >= 60 or (time["half"] and not 1 <= hour <= 12):
        raise CellError(f"{text!r} is not a time of day")
    hour = hour % 12 + 12 * (time["half"] == "p") if time["half"] else hour
    return DAY * int(time["days"] or 0) + hour * 60 + minute + second / 60


def parse_angle(cell: Any, hemispheres: str, limit: int) -> float:
    """Degrees, from a decimal or from degrees, minutes and seconds. `hemispheres` is NS or EW."""
    text = _plain(cell).upper()
    if _is_number(cell) or re.fullmatch(r"[-+]?\d*[.,]?\d+(E[-+]?\d+)?", text):
        degrees = float(cell if _is_number(cell) else text.replace(",", "."))
    else:
        angle = _ANGLE.fullmatch(text)
        if not angle or (angle["before"] and angle["after"]):
            raise CellError(
                f"{text_of(cell)[:30]!r} is not a coordinate; write it like -13.535 or 13°32'06\"S"
            )
        whole, minutes, seconds = (float((angle[part] or "0").replace(",", ".")) for part in "dms")
        side = angle["before"] or angle["after"]
        if side == "O":
            raise CellError(f"the O in {text} could mean east (Ost) or west (oeste); write E or W")
        if side and (side not in hemispheres or angle["sign"]):
            raise CellError(
                f"{text} must have either a sign or one of the letters {' and '.join(hemispheres)}"
            )
        if minutes >= 60 or seconds >= 60:
            raise CellError(f"{text} has 60 or more minutes or seconds")
        degrees = round(whole + minutes / 60 + seconds / 3600, 10) * (
            -1 if side in ("S", "W") or angle["sign"] == "-" else 1
        )
    if not abs(degrees) <= limit:
        raise CellError(f"{text_of(cell)[:30]} is not from -{limit} to {limit} degrees")
    return degrees
