"""Fonts for names in scripts that the plots' own font lacks."""

from __future__ import annotations

import functools
import sys
import unicodedata
from collections.abc import Iterable

_CHINESE = ("Noto Sans CJK SC", "Noto Sans SC", "Noto Sans CJK JP", "Noto Sans CJK TC")
_BY_FIRST_WORD = dict.fromkeys(("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC"), _CHINESE)
_LAST_EUROPEAN = "\u052f"  # Latin, Greek and Cyrillic end here


@functools.cache
def _characters(family: str) -> frozenset[int]:
    from matplotlib import font_manager

    manager = font_manager.fontManager
    if family not in manager.get_font_names():  # matplotlib's list may be older than the font
        for path in font_manager.findSystemFonts():
            if family.replace(" ", "").removesuffix("SC") in path and "Regular" in path:
                manager.addfont(path)
    if family not in manager.get_font_names():
        return frozenset()
    return frozenset(font_manager.get_font(manager.findfont(family)).get_charmap())


@functools.cache
def _say_missing(fonts: tuple[str, ...]) -> None:
    cure = "in Debian, the packages fonts-noto-core and fonts-noto-cjk"
    print(
        "Some names cannot be drawn on this machine: "
        f"install the font {' and '.join(fonts)} ({cure}).",
        file=sys.stderr,
    )


def families_for(texts: Iterable[str]) -> list[str]:
    """The installed Noto families that the texts need. One message names any that are missing."""
    found, missing = dict[str, None](), dict[str, None]()
    for character in sorted({c for text in texts for c in text if c > _LAST_EUROPEAN}):
        script = unicodedata.name(character, "").partition(" ")[0]
        if ord(character) in _characters("DejaVu Sans"):
            continue
        is_writing = unicodedata.category(character)[0] in "LMN" or script in _BY_FIRST_WORD
        own = (f"Noto Sans {script.title()}",) if is_writing else ("Noto Sans Symbols2",)
        families = _BY_FIRST_WORD.get(script, own)
        having = [f for f in (*found, *families, "DejaVu Sans") if ord(character) in _characters(f)]
        (found if having else missing)[(having or families)[0]] = None
    if missing:
        _say_missing(tuple(missing))
    return list(found)
