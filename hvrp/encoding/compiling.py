"""A user's function of a route as machine code, with the values that it names as they are now."""

from __future__ import annotations

import collections
import ctypes
import functools
import hashlib
import inspect
import math
import re
import types
import warnings
from collections.abc import Callable, Iterator
from numbers import Number
from typing import Any

import numba
import numpy as np

from hvrp.errors import InputError
from hvrp.kernels.jit import INTERPRETED
from hvrp.kernels.pointer import CALLBACK, SIGNATURE
from hvrp.model.own import Flown, RouteFunction, name_of, value_of
from hvrp.model.problem import KINDS

REMEMBERED = 64  # compiled functions
_OPTIONS: dict[str, Any] = {"boundscheck": True, "fastmath": False, "error_model": "python"}
_PLAIN = (Number, str, bytes, np.generic, np.ndarray, type(None))
_LIBRARIES = ("numpy", "numba", "math", "cmath", "builtins", "operator")


class SlowModelWarning(UserWarning):
    """A cost or a rule cannot be compiled, and runs as Python."""


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield from _names(inner)


def _is_library(value: Any) -> bool:
    module = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
    return (inspect.ismodule(value) or callable(value)) and str(module).partition(".")[
        0
    ] in _LIBRARIES


class _Snapshot:
    """Copies of values that numba can take as constants, and a `key` that changes with them.

    Numba would keep what a helper saw at its first call, and knows neither plain functions nor
    objects. So helpers are compiled anew, and an object becomes a tuple of the fields in use.
    """

    def __init__(self) -> None:
        self.key, self.depth = list[Any](), 0

    def of(self, value: Any, names: frozenset[str] = frozenset()) -> Any:
        value = getattr(value, "py_func", value)
        self.depth += 1
        try:
            return self._copy(value, names) if self.depth < 12 else None  # as in a recursion
        finally:
            self.depth -= 1

    def _copy(self, value: Any, names: frozenset[str]) -> Any:
        if isinstance(value, np.ndarray):
            self.key.append(
                (value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).digest())
            )
            return value.copy()
        if isinstance(value, _PLAIN) or _is_library(value) or isinstance(value, type):
            self.key.append((type(value), value))
            return value
        if inspect.isfunction(value):
            return self._function(value)
        if type(value) is tuple:
            self.key.append(len(value))
            return tuple(self.of(item, names) for item in value)
        if isinstance(value, list | dict | set):
            self.key.append(type(value))
            return value  # which numba refuses, so that Python reads it each time
        fields = sorted(name for name in names if name[0] != "_" and hasattr(value, name))
        fields = [name for name in fields if not inspect.ismethod(getattr(value, name))]
        self.key.append(tuple(fields))
        copies = {name: self.of(getattr(value, name), names) for name in fields}
        if inspect.ismodule(value):
            vars(module := types.ModuleType(value.__name__)).update(copies)
            return module
        return collections.namedtuple("Fields", fields)(**copies) if fields else value

    def _function(self, function: Any) -> Any:
        code, names = function.__code__, frozenset(_names(function.__code__))
        self.key.append(code)
        known = {
            n: self.of(function.__globals__[n], names)
            for n in sorted(names)
            if n in function.__globals__
        }
        cells = tuple(
            types.CellType(self.of(c.cell_contents, names)) for c in function.__closure__ or ()
        )
        copy = types.FunctionType(code, known, None, self.of(function.__defaults__, names), cells)
        return numba.njit(**_OPTIONS)(copy)


def _bound(function: RouteFunction) -> tuple[Any, tuple[Any, ...]]:
    """The plain function, and its arguments after the route: defaults, or those of a `partial`."""
    inner, arguments, keywords = function, (), {}
    if isinstance(function, functools.partial) and not function.args:
        inner, keywords = function.func, function.keywords
    inner = getattr(inner, "py_func", inner)
    if inspect.isfunction(inner):
        try:
            given = inspect.signature(inner).bind(None, **keywords)
        except TypeError:
            raise InputError(f"{name_of(function)} must be a function of one route") from None
        given.apply_defaults()
        arguments = tuple(given.arguments.values())[1:]
    return inner, arguments


@functools.cache
def _route_maker() -> Any:
    """Its arrays cannot be written to, since the next function sees the same."""
    arrays = [
        numba.types.Array(kind, 1, "C", readonly=True) for kind in (numba.int64, numba.float64)
    ]
    return numba.njit((*arrays, *arrays, numba.float64, numba.float64, numba.int64))(
        lambda sites, starts, boarding, loads, landing, distance, kind: Flown(
            sites,
            starts,
            boarding,
            loads,
            landing,
            distance,
            "transport" if kind == 1 else "rescue",
        )
    )


def _as_machine_code(function: Any, arguments: tuple[Any, ...], is_rule: bool) -> Any:
    make, view = _route_maker(), numba.carray
    types_ = make.nopython_signatures[0].return_type, *map(numba.typeof, arguments)
    returned = function.get_call_template(types_, {})[0].cases[0].return_type
    if not isinstance(
        returned, numba.types.Boolean if is_rule else numba.types.Integer | numba.types.Float
    ):
        raise TypeError(f"it returns {returned}")

    def entry(
        a: Any, b: Any, c: Any, d: Any, size: int, landing: float, km: float, kind: int
    ) -> float:
        route = make(view(a, size), view(b, size), view(c, size), view(d, size), landing, km, kind)
        given = (route,) + arguments  # noqa: RUF005, as numba takes no other form
        try:
            value = function(*given)
        except Exception:
            return math.nan
        return (0.0 if value else math.inf) if is_rule else float(value)

    return numba.cfunc(SIGNATURE, **_OPTIONS)(entry)


def _as_python(function: RouteFunction, is_rule: bool) -> Any:
    def entry(
        a: Any, b: Any, c: Any, d: Any, size: int, landing: float, km: float, kind: int
    ) -> float:
        sites, starts, boarding, loads = (np.array(each[:size]) for each in (a, b, c, d))
        try:
            return value_of(
                function,
                is_rule,
                Flown(sites, starts, boarding, loads, landing, km, KINDS[kind - 1]),
            )
        except BaseException:  # nothing may be raised through machine code
            return math.nan

    return CALLBACK(entry)


def _say_why(function: RouteFunction, error: Exception) -> Any:
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    cause = next((line for line in lines if not line.startswith("Failed in")), type(error).__name__)
    place = re.search(r'File "[^"]*", line (\d+):\n(?:.*\n)*?(?:(.*)\n\s*\^|<source)', text)
    where = f", line {place[1]}" + (f" ({place[2].strip()})" if place[2] else "") if place else ""
    warnings.warn(
        f"{name_of(function)}{where} cannot be compiled: {cause[:160]} It runs as Python, and a "
        "search makes some fifty times fewer iterations.",
        SlowModelWarning,
        stacklevel=2,
    )


_compiled: dict[Any, Any] = {}  # None for what cannot be compiled
_interpreted: dict[Any, Any] = {}


def _remembered(known: dict[Any, Any], key: Any, make: Callable[[], Any]) -> Any:
    known[key] = known.pop(key) if key in known else make()
    if len(known) > REMEMBERED:
        del known[next(iter(known))]
    return known[key]


def pointer_to(function: RouteFunction, is_rule: bool) -> Any:
    """A C function, which must be kept while its address is in use. NaN means a failure."""
    snapshot, (inner, arguments) = _Snapshot(), _bound(function)
    is_plain = inspect.isfunction(inner)
    copy = snapshot.of(inner)
    arguments = snapshot.of(arguments, frozenset(_names(inner.__code__) if is_plain else ()))

    def compiled() -> Any:
        try:
            if not is_plain:
                raise TypeError("It is no plain function.")
            return _as_machine_code(copy, arguments, is_rule)
        except Exception as error:  # numba has many kinds
            return _say_why(function, error)

    pointer = None if INTERPRETED else _remembered(_compiled, (is_rule, *snapshot.key), compiled)
    # The callback holds the function, so its id is not reused while the entry lives.
    return pointer or _remembered(
        _interpreted, (is_rule, id(function)), lambda: _as_python(function, is_rule)
    )


def address_of(pointer: Any) -> int:
    return int(getattr(pointer, "address", 0) or ctypes.cast(pointer, ctypes.c_void_p).value or 0)
