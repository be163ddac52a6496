"""The fingerprint of a user's function. When in doubt it changes, so that the run is made again.

It covers the function, all that it names or holds, and the source of each of the user's own modules
that those come from. An installed library counts by its version, and hvrp by its source.
"""

from __future__ import annotations

import contextlib
import dis
import functools
import hashlib
import importlib
import pickle
import secrets
import site
import sys
import sysconfig
import types
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from hvrp.study.fingerprint import digest

_PACKAGE = Path(__file__).resolve().parents[1]
_SEARCH_CODE = ("model", "io", "kernels", "encoding", "solvers")
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, Path, np.generic, type(...))
_BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "__module__", "_abc_impl", "__slotnames__"}
_BOOKKEEPING |= {"__annotations__", "__dataclass_fields__", "__dataclass_params__"}
_BOOKKEEPING |= {"__orig_bases__", "__firstlineno__"}


@functools.cache
def _library_folders() -> tuple[Path, ...]:
    folders = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return tuple(Path(folder).resolve() for folder in folders)


def is_users(path: str) -> bool:
    """Whether a file belongs neither to hvrp nor to an installed library."""
    return not any(map(Path(path).resolve().is_relative_to, (*_library_folders(), _PACKAGE)))


def file_digest(path: str | Path) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError:
        return "missing"


@functools.cache
def _distributions() -> Any:
    return metadata.packages_distributions()


def _library(name: str) -> Any:
    """What stands for the code of a top-level package."""
    if name == "hvrp":
        sources = [path for part in _SEARCH_CODE for path in (_PACKAGE / part).rglob("*.py")]
        return digest([file_digest(path) for path in sorted([*sources, *_PACKAGE.glob("*.py")])])
    if name in sys.stdlib_module_names:
        return sys.version_info[:2]
    return [metadata.version(package) for package in _distributions().get(name, ())]


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _imported(code: types.CodeType, package: str | None) -> Iterator[types.ModuleType]:
    """The modules that a function imports when it runs."""
    parent = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("IMPORT_NAME", "IMPORT_FROM"):
            is_from = instruction.opname == "IMPORT_FROM"
            name = f"{parent}.{instruction.argval}" if is_from else instruction.argval
            parent = parent if is_from else name
            for spelled in filter(None, (name, package and f"{package}.{name.lstrip('.')}")):
                with contextlib.suppress(Exception):  # the run itself will say what is wrong
                    yield importlib.import_module(spelled)


class _Description:
    def __init__(self) -> None:
        self.seen: dict[
            int, tuple[int, Any]
        ] = {}  # the value is kept, so that its id stays its own
        self.sources: dict[str, Any] = {}
        self.names: set[str] = set()

    def is_own(self, name: str | None) -> bool:
        """Whether a module is the user's. Either way, its source now counts."""
        module = sys.modules.get(name or "")
        if name is None or module is None or name in ("__main__", "__mp_main__"):
            return True
        path, top = getattr(module, "__file__", None), name.partition(".")[0]
        if top == "hvrp" or top in sys.builtin_module_names or (path and not is_users(path)):
            if top not in self.sources:
                self.sources[top] = _library(top)
            return False
        if name not in self.sources:
            self.sources[name] = path and file_digest(path)
            for value in list(vars(module).values()):
                is_module = isinstance(value, types.ModuleType)
                if is_module or isinstance(value, type | types.FunctionType):
                    self.is_own(value.__name__ if is_module else value.__module__)
        return True

    def of(self, value: Any) -> Any:
        if isinstance(value, pickle.PickleBuffer):
            return hashlib.sha256(value.raw()).hexdigest()
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, types.ModuleType):
            return self._module(value)
        if isinstance(value, types.CodeType):
            return (
                value.co_code,
                value.co_names,
                value.co_varnames,
                [*map(self.of, value.co_consts)],
            )
        if type(value) in (tuple, frozenset, set):
            items = [self.of(item) for item in value]
            return items if isinstance(value, tuple) else sorted(map(repr, items))
        if id(value) in self.seen:
            return "again", self.seen[id(value)][0]
        self.seen[id(value)] = len(self.seen), value
        return self._composite(value)

    def _module(self, module: types.ModuleType) -> Any:
        """With the present value of each attribute that the code so far could mean."""
        attributes = []
        if self.is_own(module.__name__):
            for name in sorted(self.names.intersection(vars(module))):
                value = getattr(module, name)
                if isinstance(value, types.ModuleType):
                    if id(value) in self.seen:
                        continue
                    self.seen[id(value)] = len(self.seen), value
                attributes.append((name, self.of(value)))
        return module.__name__, attributes

    def _function(self, function: types.FunctionType) -> Any:
        names = [name for code in _codes(function.__code__) for name in code.co_names]
        self.names.update(names)
        scope = function.__globals__
        named = [(name, scope[name]) for name in dict.fromkeys(names) if name in scope]
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        imports = [
            m for c in _codes(function.__code__) for m in _imported(c, scope.get("__package__"))
        ]
        held = function.__defaults__, function.__kwdefaults__, vars(function)
        return self.of((function.__code__, *held, *closure, *named, *imports))

    def _composite(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if type(value) in (list, dict):
            return self.of(tuple(value.items() if isinstance(value, dict) else value))
        if isinstance(value, types.FunctionType):
            if self.is_own(value.__globals__.get("__name__")):
                return self._function(value)
            # A library's function may be a decorator's wrapper round one of the user's.
            wrapped = getattr(value, "__wrapped__", None)
            return value.__qualname__, self.of(
                (wrapped, *(c.cell_contents for c in value.__closure__ or ()))
            )
        if isinstance(value, type):
            if not self.is_own(value.__module__):
                return value.__qualname__
            body = [item for item in vars(value).items() if item[0] not in _BOOKKEEPING]
            return self.of((value.__name__, value.__bases__, *body))
        if isinstance(value, property):
            return self.of((value.fget, value.fset))
        if isinstance(value, functools.cached_property):
            return self.of(value.func)
        if isinstance(value, types.MethodType):
            return self.of((value.__func__, value.__self__))
        if isinstance(value, types.MemberDescriptorType | types.GetSetDescriptorType):
            return value.__name__
        for wrapper in ("py_func", "__wrapped__"):  # numba's and functools' decorators
            if callable(inside := getattr(value, wrapper, None)):
                return self.of(inside)
        parts = value.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
        if isinstance(parts, str):
            self.is_own(getattr(value, "__module__", None))
            return parts
        listed = (list(part) if isinstance(part, Iterator) else part for part in parts)
        return self.of((type(value), *listed))


def function_fingerprint(function: Any) -> str:
    description = _Description()
    try:
        return digest(description.of(function), sorted(description.sources.items()))
    except Exception:  # something cannot be looked into, so nothing is known to be the same
        return secrets.token_hex(6)
