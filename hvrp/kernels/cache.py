"""Where machine code is kept. A damaged or full cache costs a compilation, and nothing else."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import pickle
import secrets
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from hvrp.model.problem import TOLERANCE

_KERNELS = Path(__file__).parent
KEPT_FOLDERS = 24  # the last used; one version of hvrp fills six
_CHECKSUM = hashlib.sha256().digest_size

config: Any = numba.config


def _prune(root: Path) -> None:
    """Every edit of a kernel begins a new folder, so the long unused ones go."""
    folders = sorted(root.glob("[0-9a-f]" * 16), key=lambda folder: -folder.stat().st_mtime)
    for folder in folders[KEPT_FOLDERS:]:
        shutil.rmtree(folder, ignore_errors=True)


@functools.cache
def _folder(package: Path) -> Path | None:
    """A writable folder named after all the source that a kernel of `package` may link in.

    Numba notices a change only in a function's own file, and ignores the bounds-check switch,
    so its own choice of folder would serve stale code.
    """
    settings = config.BOUNDSCHECK, TOLERANCE, numba.__version__, llvmlite.__version__
    digest = hashlib.sha256(repr(settings).encode())
    for source in sorted({*_KERNELS.glob("*.py"), *package.glob("*.py")}):
        digest.update(source.read_bytes())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (config.CACHE_DIR, user_cache, _KERNELS / "__pycache__")):
        folder = Path(root, "hvrp", digest.hexdigest()[:16])
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            with contextlib.suppress(OSError):  # another process may be pruning too
                os.utime(folder)
                _prune(folder.parent)
            return folder
    return None


class _CheckedFiles:
    """One file per compiled version, behind a checksum: loading torn machine code would crash."""

    def __init__(self, stem: Path) -> None:
        self.stem = stem

    def _path(self, key: Any) -> Path:
        return Path(f"{self.stem}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc")

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM], content[_CHECKSUM:]
        return pickle.loads(code) if hashlib.sha256(code).digest() == checksum else None

    def save(self, key: Any, compiled: Any) -> None:
        code, part = dumps(compiled), Path(f"{self.stem}.{secrets.token_hex(6)}.part")
        try:
            part.write_bytes(hashlib.sha256(code).digest() + code)
            part.replace(self._path(key))
        finally:
            part.unlink(missing_ok=True)


class _Cache(FunctionCache):
    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Let a numba dispatcher load and save its machine code, if there is anywhere to keep it."""
    folder = _folder(Path(function.__code__.co_filename).parent)
    if folder is None:
        return
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        cache: Any = _Cache(function)
    except RuntimeError:  # the function has no file, or the disk is full
        return
    finally:
        config.CACHE_DIR = before
    tag = f"{function.__module__}.{function.__name__}"
    cache._cache_file, dispatcher._cache = _CheckedFiles(folder / tag), cache
