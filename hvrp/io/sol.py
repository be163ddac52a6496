"""Other programs' solution files: CVRPLIB's `.sol`, SINTEF's, and LKH-3's."""

from __future__ import annotations

import re
from collections.abc import Iterable

from hvrp.errors import InputError
from hvrp.io.lines import Line, lines_of

Routes = list[list[int]]

_ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)
_LKH_ROUTE = re.compile(r"1\s([\d\s]*?)\s*\b1\s*\(#\d+\).*")


def _numbers(line: Line, text: str) -> list[int]:
    if wrong := [word for word in text.split() if not re.fullmatch(r"[0-9]{1,9}", word)]:
        raise line.error(f"{wrong[0][:30]!r} is not a site number")
    return list(map(int, text.split()))


def _tour(lines: list[Line], path: str, sites: int | None) -> Routes:
    """One tour of LKH-3 holds all routes. Node 1 and those beyond the sites are the centre."""
    if sites is None:
        raise InputError(f"{path}: a tour can only be cut into routes with its instance")
    ends = [at for at, line in enumerate(lines) if line.text == "-1"]
    if not ends:
        raise InputError(f"{path}: the file ends before the -1 that closes its tour")
    nodes = [node - 1 for line in lines[: ends[0]] for node in _numbers(line, line.text)]
    first, routes = nodes.index(0) if 0 in nodes else 0, [list[int]()]
    for node in nodes[first:] + nodes[:first]:
        if 0 < node <= sites:
            routes[-1].append(node)
        elif routes[-1]:
            routes.append([])
    return routes


def parse_sol(text: str, path: str, sites: int | None) -> tuple[Routes, float | None]:
    """The routes, and the cost if the file states it in the instance's units."""
    lines = list(lines_of(text, path))
    for at, line in enumerate(lines):
        if line.text.upper() == "TOUR_SECTION":
            return _tour(lines[at + 1 :], path, sites), None
        if re.match(r"solution\s*:?$|the tours traveled by", line.text, re.IGNORECASE):
            lines = lines[at + 1 :]  # what stands above is free text
            break
    routes, cost = [], None
    for line in lines:
        if route := _ROUTE.fullmatch(line.text):
            routes.append(_numbers(line, route[1]))
        elif route := _LKH_ROUTE.fullmatch(line.text):
            routes.append([node - 1 for node in _numbers(line, route[1])])
        elif stated := re.fullmatch(r"cost[\s:]+(\S+)", line.text, re.IGNORECASE):
            cost = line.value(stated[1])
        elif not re.fullmatch(r"(?!route)[a-z][\w ]*(:.*|\s\S+)", line.text, re.IGNORECASE):
            raise line.error(f"expected 'Route #1: ...' or 'Cost ...', found {line.text[:30]!r}")
    if not routes and cost is None:
        raise InputError(f"{path}, line 1: this is no plan: it has no line like 'Route #1: ...'")
    return routes, cost


def format_sol(routes: Iterable[Iterable[int]], cost: float) -> str:
    lines = [f"Route #{k}: {' '.join(map(str, sites))}" for k, sites in enumerate(routes, 1)]
    return "\n".join([*lines, f"Cost {round(cost, 6)}", ""])
