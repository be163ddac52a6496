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
from hvrp.kernels.compiler import HelperCompiler, KernelCompiler, VectorCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED = bool(config.DISABLE_JIT)

# A stored index as a signed word. In a kernel, `int` would leave it unsigned.
wide = cast(Callable[[Any], int], np.int64)

lowest_bit = cast(
    Callable[[int], int],
    (lambda word: int(word & -word).bit_length() - 1) if INTERPRETED else trailing_zeros,
)

# Without numba's runtime a kernel cannot allocate, and pays for no reference counts.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def _widen(argument: Any) -> Any:
    plain = types.unliteral(argument)
    return types.int64 if isinstance(plain, types.Integer) and plain != types.uint64 else plain


class _Helper:
    """Kernels link in its compiled code. A call from Python runs its source."""

    def __init__(self, function: Callable[..., Any], forceinline: bool = False) -> None:
        functools.update_wrapper(self, function)
        self.source = function
        if INTERPRETED:
            return
        options: dict[str, Any] = {"forceinline": forceinline, "pipeline_class": HelperCompiler}
        options |= _OPTIONS | {"no_cpython_wrapper": True}
        linked = self._linked = numba.njit(**options)(function)
        # One version for all integer widths and constants.
        template = linked.get_call_template
        linked.get_call_template = lambda args, named: template(tuple(map(_widen, args)), named)
        self._numba_type_ = numba.typeof(linked)

    def __call__(self, *args: Any) -> Any:
        # Compiled code wraps round and divides by zero without a word, and relies on it.
        with np.errstate(all="ignore"):
            return self.source(*args)


class _Kernel(_Helper):
    """A helper that Python calls as machine code too."""

    def __init__(self, function: Callable[..., Any], compiler: type = KernelCompiler) -> None:
        super().__init__(function)
        if not INTERPRETED:
            self.compiled = numba.njit(**_OPTIONS, pipeline_class=compiler)(function)
            keep_on_disk(self.compiled, function)

    def __call__(self, *args: Any) -> Any:
        return super().__call__(*args) if INTERPRETED else self.compiled(*args)


def inner(function: Function) -> Function:
    """Compile a function for other kernels to call; it is cached as part of them."""
    return function if INTERPRETED else cast(Function, _Helper(function))


def inline(function: Function) -> Function:
    """Like `inner`, for code so hot that a call would cost more than running it."""
    return function if INTERPRETED else cast(Function, _Helper(function, forceinline=True))


def kernel(function: Function) -> Function:
    """Compile a function that Python may call. It is cached on disk and releases the GIL."""
    return cast(Function, _Kernel(function))


def vectorised(function: Function) -> Function:
    """Like `kernel`, for code that spends its time in plain loops along rows of numbers."""
    return cast(Function, _Kernel(function, VectorCompiler))


def specialised(function: Callable[..., Any], *args: Any) -> Callable[..., Any]:
    """A kernel for arguments of exactly these types, without the 50 µs that typing them takes."""
    if INTERPRETED:
        return function
    compiled = cast(_Kernel, function).compiled
    return cast(Callable[..., Any], compiled.compile(tuple(map(numba.typeof, args))))
