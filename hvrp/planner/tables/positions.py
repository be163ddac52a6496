"""Positions as people write them: degrees in any form, MGRS, or one cell from a phone."""

from __future__ import annotations

import contextlib
import re
from typing import Any

from hvrp.planner.model.clock import CellError, is_number, plain, text_of

_DECIMAL = re.compile(r"[-+]?\d*[.,]?\d+(E[-+]?\d+)?")
_ANGLE = re.compile(
    r"(?P<before>[NSEWO])?\s*(?P<sign>[-+])?(?P<d>\d+(?:[.,]\d+)?)\s*(?:DEG|[°º˚D:-])?"
    r"(?:\s*(?<![\d.,])(?P<m>\d\d?(?:[.,]\d+)?)\s*['′’‘´M:-]?"
    r"(?:\s*(?<![\d.,])(?P<s>\d\d?(?:[.,]\d+)?)\s*(?:[\"″”“]|['′’´]{2})?)?)?\s*(?P<after>[NSEWO])?"
)
_COMPACT = re.compile(r"([NSEW]?)\s*(\d{4,7})([.,]\d+)?\s*([NSEW]?)")
_MGRS = re.compile(r"\d\d?[C-HJ-NP-X][A-HJ-NP-Z]{2}(\d*)")
_LINK = re.compile(r"(?:^GEO:|[?&](?:Q|LL|QUERY)=|@)([-+]?\d+\.\d+)(?:,|%2C)\s*([-+]?\d+\.\d+)")
_POINT = re.compile(r"POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)")
_GEOPOINT = re.compile(r"([-+]?\d+\.\d+) ([-+]?\d+\.\d+)(?: [-+]?\d+(?:\.\d+)?){1,2}")
FEWEST_MGRS_DIGITS = 6  # which give a square of 100 m


def _spelled_out(text: str, width: int) -> str:
    """Aviation's 275415N or 2754.25N, with spaces. Degrees take `width` digits."""
    compact = _COMPACT.fullmatch(text)
    if not compact or not (compact[1] or compact[4]):
        return text
    before, digits, decimals, after = (part or "" for part in compact.groups())
    if (len(digits) - width) % 2:
        raise CellError(
            f"{text} must have {width} digits of degrees, "
            "then 2 of minutes and perhaps 2 of seconds"
        )
    parts = [digits[:width], *re.findall("..", digits[width:])]
    return f"{before}{' '.join(parts)}{decimals}{after}"


def parse_angle(cell: Any, hemispheres: str, limit: int) -> float:
    """Degrees. `hemispheres` is NS or EW."""
    text = plain(cell).upper()
    if is_number(cell) or _DECIMAL.fullmatch(text):
        degrees = float(cell if is_number(cell) else text.replace(",", "."))
    else:
        if set(re.findall(r"^[NSEW]|[NSEW]$", text)) - set(hemispheres) and not re.search(
            r"\dM.*\dS$", text
        ):
            other = "longitude" if hemispheres == "NS" else "latitude"
            raise CellError(f"{text[:30]} is a {other}; the latitude and longitude look swapped")
        angle = _ANGLE.fullmatch(_spelled_out(text, 2 if hemispheres == "NS" else 3))
        if not angle or (angle["before"] and angle["after"]) or text.endswith("-"):
            raise CellError(
                f"{text_of(cell)[:30]!r} is not a coordinate; write it like -13.535 or 13°32'06\"S"
            )
        parts = [angle[part].replace(",", ".") for part in "dms" if angle[part]]
        whole, minutes, seconds = map(float, (*parts, 0, 0)[:3])
        side = angle["before"] or angle["after"]
        if side == "O":
            raise CellError(f"the O in {text} could mean east (Ost) or west (oeste); write E or W")
        if re.search(r"\dM.*\dS$", text):
            raise CellError(
                f"the S in {text} could mean seconds or south; write it like 13°32'06\"S"
            )
        if side and angle["sign"]:
            raise CellError(
                f"{text} must have either a sign or one of the letters {' and '.join(hemispheres)}"
            )
        if any("." in part for part in parts[:-1]):
            raise CellError(f"{text} has decimals before its last part; is it two coordinates?")
        if minutes >= 60 or seconds >= 60:
            raise CellError(f"{text} has 60 or more minutes or seconds")
        degrees = round(whole + minutes / 60 + seconds / 3600, 10)
        degrees *= -1 if side in ("S", "W") or angle["sign"] == "-" else 1
    if not abs(degrees) <= limit:
        swapped = "; the latitude and longitude look swapped" * (abs(degrees) <= 180)
        raise CellError(f"{text_of(cell)[:30]} is not from -{limit} to {limit} degrees{swapped}")
    return degrees


def _from_mgrs(text: str, digits: str) -> tuple[float, float]:
    from pygeodesy import mgrs

    if len(digits) % 2 or not FEWEST_MGRS_DIGITS <= len(digits) <= 10:
        raise CellError(f"the MGRS reference {text[:30]} must end in 6, 8 or 10 digits")
    try:
        point = mgrs.parseMGRS(text).toUtm().toLatLon()
    except ValueError:
        raise CellError(f"{text} names no MGRS square") from None
    band = "CDEFGHJKLMNPQRSTUVWX".index(text.lstrip("0123456789")[0])
    if not -0.1 <= point.lat - (8 * band - 80) <= (12.1 if band == 19 else 8.1):
        raise CellError(f"{text} names no MGRS square: its letters do not fit its latitude band")
    return round(point.lat, 7), round(point.lon, 7)


def parse_position(cell: Any, longitude_first: bool = False) -> tuple[float, float]:
    """Latitude and longitude from one cell."""
    text = plain(cell).upper()[:400]
    if square := _MGRS.fullmatch(packed := text.replace(" ", "")):
        return _from_mgrs(packed, square[1])
    if point := _POINT.fullmatch(text):
        return parse_angle(point[2], "NS", 90), parse_angle(point[1], "EW", 180)
    if pair := _LINK.search(text) or _GEOPOINT.fullmatch(text):
        return parse_angle(pair[1], "NS", 90), parse_angle(pair[2], "EW", 180)
    text = re.sub(r"LAT\w*\s*[:=]?|LO?NG?\w*\s*[:=]?", "", text) if text.startswith("LAT") else text
    text, readings, errors = text.strip("()[] "), set(), list[CellError]()
    for gap in re.finditer(
        r"\s*[;/]\s*|,\s*|\s+|(?<=[NSEW])(?=\d)|(?<=\d)(?=[NSEW]\s*\d)", text[:80]
    ):
        first, second = text[: gap.start()].strip(), text[gap.end() :]
        lettered = [bool(re.search("[NSEW]", half)) for half in (first, second)]
        if lettered[0] != lettered[1] or not (
            lettered[0] or all(re.search(r"\d[.,]\d|°", h) for h in (first, second))
        ):
            continue
        if re.search("[EW]", first.replace("DEG", "")) or (longitude_first and not lettered[0]):
            first, second = second, first
        try:
            readings.add((parse_angle(first, "NS", 90), parse_angle(second, "EW", 180)))
        except CellError as error:
            errors.append(error)
    if len(readings) == 1:
        return readings.pop()
    if len(errors) == 1 and not readings:
        raise errors[0]
    raise CellError(
        f"{text_of(cell)[:40]!r} is not a position; write it like 27.9042, "
        "85.5 or 27°54.25′N 85°30′E"
    )


def is_position(cell: Any) -> bool:
    with contextlib.suppress(CellError):
        return bool(parse_position(cell))
    return False
