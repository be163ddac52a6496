"""Fonts for names in scripts that the plots' own font lacks. Matplotlib falls back on them."""

from __future__ import annotations

import functools
import sys
import unicodedata
from collections.abc import Iterable

_CHINESE = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC")
_COVERED = ("LATIN", "GREEK", "CYRILLIC", "ARMENIAN", "GEORGIAN", "HEBREW", "ARABIC")


def _installed() -> list[str]:
    from matplotlib import font_manager

    return font_manager.get_font_names()


@functools.cache
def _say_missing(fonts: tuple[str, ...]) -> None:
    print(
        f"Some names cannot be drawn on this machine: install the font {' and '.join(fonts)} (in "
        "Debian, fonts-noto-core and fonts-noto-cjk), and delete matplotlib's cache folder.",
        file=sys.stderr,
    )


def families_for(texts: Iterable[str]) -> list[str]:
    """The installed Noto families that the texts need. One message names any that are missing."""
    letters = {
        c for text in texts for c in text if unicodedata.category(c) == "Lo" and c > "\u0530"
    }
    scripts = {unicodedata.name(c, "LATIN").partition(" ")[0] for c in letters}.difference(_COVERED)
    wanted = sorted({f"Noto Sans {'CJK JP' if s in _CHINESE else s.title()}" for s in scripts})
    found = [family for family in wanted if family in _installed()]
    if missing := tuple(family for family in wanted if family not in found):
        _say_missing(missing)
    return found
