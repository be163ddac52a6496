"""What a column's heading says: which column it is, in what unit, and with what remark."""

from __future__ import annotations

import functools
import re
from typing import Any, NamedTuple

from hvrp.errors import suggestion
from hvrp.planner.model.clock import text_of
from hvrp.planner.tables.columns import FLEET_COLUMNS, SITE_COLUMNS, Columns
from hvrp.planner.tables.units import Unit, unit_named

TABLES = {"sites": SITE_COLUMNS, "fleet": FLEET_COLUMNS}
NAMED, SYNONYM = 2, 1  # how sure a match is
TYPO = 0.84

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HARMLESS = re.compile(
    r"hh:?mm(:ss)?|24 ?h|local( time)?|lt|°|deg\w*|dd|dms|ddm|decimal ?\w*|wgs ?84|optional|"
    r"required"
    r"|people|persons|pax|number|no\.?|#|count|text|time|yes/no|y/n|mgrs|lat,? ?lo?ng?|lo?ng?,? "
    r"?lat|-"
)
_ASIDES = {
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "description",
    "contact",
    "phone",
}
_ASIDES |= {
    "source",
    "id",
    "code",
    "pcode",
    "uuid",
    "submission",
    "submitted",
    "updated",
    "reported",
    "tail",
}
_ASIDES |= {"registration", "serial", "altitude", "precision", "accuracy", "elevation", "details"}


class Heading(NamedTuple):
    title: str
    column: str | None = None
    sureness: int = 0
    unit: Unit | None = None
    remark: str = ""  # in brackets, and neither a unit nor harmless


def key(title: Any) -> str:
    return re.sub(r"[\W_]+", "", text_of(title).casefold())


def words_of(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title).casefold())


def is_harmless(remark: str) -> bool:
    return bool(_HARMLESS.fullmatch(remark.strip().strip("()[]").casefold()))


@functools.cache
def _known(table: str) -> dict[str, tuple[str, int]]:
    known = {
        key(s): (name, SYNONYM) for name, c in TABLES[table].items() for s in c.synonyms.split(",")
    }
    known |= {
        key(s): (name, NAMED)
        for name, c in TABLES[table].items()
        for s in (name, *c.spellings.split(","))
    }
    known |= {name: (name, SYNONYM) for name in ("position", "window") if name in known}
    return {spelling: match for spelling, match in known.items() if spelling not in ("", "date")}


@functools.lru_cache(4096)
def read_heading(title: str, table: str) -> Heading:
    known, unit, remarks = _known(table), None, []
    for remark in _BRACKETS.findall(title):
        unit = unit_named(remark) or unit
        remarks += [remark.strip()] * (not unit_named(remark) and not is_harmless(remark))
    bare = _BRACKETS.sub(" ", title)
    if stated := re.search(r"\s[-:,]?\s*(\d\s*(=|is\b).*)", bare):
        bare, remarks = bare[: stated.start()], [*remarks, stated[1]]
    # A form's export puts the group before the question.
    words = words_of(
        bare
        if key(bare) in known or unit_named("/".join(words_of(bare)[-2:]))
        else bare.rpartition("/")[2]
    )
    whole = "".join(words) in known
    for length in () if whole else (3, 2, 1):
        if len(words) > length and (trailing := unit_named(" ".join(words[-length:]))):
            words, unit = words[:-length], trailing
            break
    column, sureness = known.get("".join(words), (None, 0))
    if not column and table == "sites" and words[-1:] in (["latitude"], ["longitude"]):
        column, sureness = words[-1], SYNONYM
    if not whole or ("/" in bare and key(bare) not in known):
        sureness = min(sureness, SYNONYM)
    return Heading(title, column, sureness, unit, "; ".join(remarks))


def is_tag_row(cells: list[Any]) -> bool:
    texts = [text for text in map(text_of, cells) if text]
    return len(texts) > 1 and all(
        re.fullmatch(r"#[a-z]\w*(\s*\+\w+)*", text, re.IGNORECASE) for text in texts
    )


def read_tag(tag: str, table: str) -> Heading:
    """An HXL hashtag with its attributes."""
    hashtag, *attributes = re.split(r"\s*\+", tag.casefold())
    unit = next(filter(None, map(unit_named, attributes)), None)
    rest = {
        a
        for a in attributes
        if not unit_named(a) and a not in ("num", "total") and not a.startswith("i_")
    }
    for name, column in TABLES[table].items():
        if any({hashtag, *rest} == set(known.split("+")) for known in column.tags.split()) and (
            unit or hashtag != "#item"
        ):
            return Heading(tag, name, SYNONYM, unit)
    spelled = (
        read_heading(" ".join(words), table) for words in ([hashtag, *attributes], attributes)
    )
    found = next((heading for heading in spelled if heading.column), Heading(tag))
    return found._replace(title=tag, sureness=min(found.sureness, SYNONYM))


def lookalikes(heading: Heading, columns: Columns) -> list[str]:
    """The columns that an unknown one resembles, the likeliest first."""
    words, scores = words_of(heading.title), {}
    if _ASIDES.intersection(words):
        return []
    for name, column in columns.items():
        spellings = [
            key(s)
            for s in (
                name,
                name.split("_")[0],
                *column.spellings.split(","),
                *column.synonyms.split(","),
            )
            if len(key(s)) > 4
        ]
        hints = column.hints.split()
        is_typo = suggestion(key(_BRACKETS.sub("", heading.title)), spellings, TYPO)
        hits = [
            word
            for word in words
            if word in hints or (len(word) > 5 and suggestion(word, hints, TYPO))
        ]
        fits_unit = bool(
            heading.unit and column.unit and heading.unit.measures == column.unit.measures
        )
        if (
            score := 3 * bool(is_typo)
            + sum(0.5 if word in ("time", "type") else 1 for word in hits)
            + fits_unit
        ):
            scores[name] = score
    return sorted((name for name in scores if name != "date"), key=lambda name: -scores[name])
