"""The lessons' prose, which stands in `text/` for the notebook and the page to share."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from hvrp.errors import InputError, suggestion


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "text" / f"{name}.toml").read_text("utf-8"))


SENTENCES, LESSONS, EXERCISES, LOOKS = map(_read, ("sentences", "lessons", "exercises", "looks"))


def words(key: str, /, **facts: Any) -> str:
    return str(SENTENCES[key]).format(**facts)


def chosen(name: str, among: dict[str, Any], what: str) -> str:
    plain = str(name).lower().replace("_", " ").replace("-", " ")
    if plain not in among:
        raise InputError(
            f"unknown {what} {name!r}{suggestion(plain, among)}; choose from {', '.join(among)}"
        )
    return plain
