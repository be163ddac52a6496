"""What a user's solver does while it runs: how long it takes, and which files it reads."""

from __future__ import annotations

import functools
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from hvrp.study.user_code import file_digest, is_users

_NOT_DATA = (".pyc", ".nbc", ".nbi")
_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/")


@dataclass
class Watch:
    seconds: float = 0.0  # without compilation
    read: dict[str, str] = field(default_factory=dict)  # a digest by path from the working folder


_listeners: list[dict[str, bool]] = []  # each: whether a path was only ever read


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _listeners and isinstance(arguments[0], str | os.PathLike):
        path, _, flags = arguments
        for opened in _listeners:
            name = os.path.abspath(path)
            opened[name] = opened.get(name, True) and not flags & (os.O_WRONLY | os.O_RDWR)


@functools.cache
def _listen() -> None:
    sys.addaudithook(_audit)


@contextmanager
def watching() -> Iterator[Watch]:
    from numba.core import event

    watch, opened, compiling = Watch(), dict[str, bool](), list[float]()
    _listen()
    _listeners.append(opened)
    wall, cpu = time.perf_counter(), time.process_time()
    try:
        with event.install_timer("numba:compiler_lock", compiling.append):
            yield watch
    finally:
        _listeners[:] = [other for other in _listeners if other is not opened]
    watch.seconds = max(time.perf_counter() - wall, time.process_time() - cpu) - sum(compiling)
    for path, only_read in opened.items():
        is_data = not path.endswith(_NOT_DATA) and not path.startswith(_SYSTEM)
        if only_read and is_data and os.path.isfile(path) and is_users(path):
            watch.read[os.path.relpath(path)] = file_digest(path)


def changed_since(read: dict[str, str]) -> bool:
    return any(file_digest(path) != before for path, before in read.items())
