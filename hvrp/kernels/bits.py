"""Sets of small numbers, as the bits of unsigned words."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numba.extending import lower_builtin, type_callable

from hvrp.kernels.jit import inline

WORD = 64


def ones(word: int) -> int:
    """How many bits are set. In a kernel, this is one instruction."""
    return int(word).bit_count()


def _type_ones(context: Any) -> Any:
    return lambda word: types.int64


def _lower_ones(context: Any, builder: Any, signature: Any, words: Any) -> Any:
    return builder.ctpop(words[0])


type_callable(ones)(_type_ones)
lower_builtin(ones, types.uint64)(_lower_ones)


@inline
def pop_lowest(word: int) -> tuple[int, int]:
    """The place of the lowest bit that is set, and the word without it."""
    bits: Any = np.uint64(word)
    below = bits - np.uint64(1)
    return ones(below & ~bits), bits & below
