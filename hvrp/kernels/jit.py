"""How kernels are compiled. With `NUMBA_DISABLE_JIT=1` nothing is, and a debugger can step in."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros

from hvrp.kernels.cache import config, keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED = bool(config.DISABLE_JIT)

# A stored index as a signed word. In a kernel, `int` would leave it unsigned.
wide = cast(Callable[[Any], int], np.int64)

lowest_bit = cast(
    Callable[[int], int],
    (lambda word: int(word & -word).bit_length() - 1) if INTERPRETED else trailing_zeros,
)

# Without numba's runtime a kernel cannot allocate, and pays for no reference counts. An option
# that is left unset is inherited from whoever calls first, and would then be cached.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": False,
    "forceinline": False,
    "no_cfunc_wrapper": True,
}


def _widen(argument: Any) -> Any:
    plain = types.unliteral(argument)
    return types.int64 if isinstance(plain, types.Integer) and plain != types.uint64 else plain


class _Helper:
    """Kernels link in its compiled code. A call from Python runs its source."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        functools.update_wrapper(self, function)
        self.source = function
        if INTERPRETED:
            return
        compiled = self.compiled = numba.njit(**_OPTIONS | options)(function)
        # One version for all integer widths and constants.
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, named: template(tuple(map(_widen, args)), named)
        self._numba_type_ = numba.typeof(compiled)

    def __call__(self, *args: Any) -> Any:
        # Compiled code wraps round and divides by zero without a word, and relies on it.
        with np.errstate(all="ignore"):
            return self.source(*args)


class _Kernel(_Helper):
    """A helper that Python calls as machine code too."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        if not INTERPRETED:
            keep_on_disk(self.compiled, function)

    def __call__(self, *args: Any) -> Any:
        return super().__call__(*args) if INTERPRETED else self.compiled(*args)


def inner(function: Function) -> Function:
    """Compile a function for other kernels to call; it is cached as part of them."""
    return function if INTERPRETED else cast(Function, _Helper(function, no_cpython_wrapper=True))


def inline(function: Function) -> Function:
    """Like `inner`, for code so hot that a call would cost more than running it."""
    if INTERPRETED:
        return function
    return cast(Function, _Helper(function, no_cpython_wrapper=True, forceinline=True))


def kernel(function: Function) -> Function:
    """Compile a function that Python may call. It is cached on disk and releases the GIL."""
    return cast(Function, _Kernel(function))


def specialised(function: Callable[..., Any], *args: Any) -> Callable[..., Any]:
    """A kernel for arguments of exactly these types, without the 50 µs that typing them takes."""
    if INTERPRETED:
        return function
    compiled = cast(_Kernel, function).compiled
    return cast(Callable[..., Any], compiled.compile(tuple(map(numba.typeof, args))))
