"""CVRPLIB's `.sol`: a line of sites for each route, and the cost."""

from __future__ import annotations

import re
from collections.abc import Iterable

from hvrp.errors import InputError
from hvrp.io.lines import lines_of


def parse_sol(text: str, path: str) -> tuple[list[list[int]], float]:
    routes, cost, line = [], None, None
    for line in lines_of(text, path):
        if route := re.fullmatch(r"route\s*#?\s*\d+\s*:(.*)", line.text, re.IGNORECASE):
            words = route[1].split()
            if wrong := [word for word in words if not re.fullmatch(r"[0-9]{1,9}", word)]:
                raise line.error(f"{wrong[0][:30]!r} is not a site number")
            routes.append(list(map(int, words)))
        elif stated := re.fullmatch(r"cost[\s:]+(\S+)", line.text, re.IGNORECASE):
            cost = line.value(stated[1])
        elif not re.fullmatch(r"(?!route)[a-z][\w ]*[\s:]\s*\S+", line.text, re.IGNORECASE):
            raise line.error(f"expected 'Route #1: ...' or 'Cost ...', found {line.text[:30]!r}")
    if cost is None:
        raise InputError(
            f"{path}, line {line.number if line else 1}: the file ends without its Cost line"
        )
    return routes, cost


def format_sol(routes: Iterable[Iterable[int]], cost: float) -> str:
    lines = [f"Route #{k}: {' '.join(map(str, sites))}" for k, sites in enumerate(routes, 1)]
    return "\n".join([*lines, f"Cost {round(cost, 6)}", ""])
