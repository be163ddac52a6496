"""Calling a user's function by its address, so that kernels need not be compiled for it."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from hvrp.model.problem import Array

# Four arrays, and then their length, the landing, the distance and the kind.
_WHOLE, _REAL = ctypes.c_int64, ctypes.c_double
_ARRAYS = (ctypes.POINTER(_WHOLE), ctypes.POINTER(_REAL)) * 2
CALLBACK = ctypes.CFUNCTYPE(_REAL, *_ARRAYS, _WHOLE, _REAL, _REAL, _WHOLE)
_NUMBERS = types.int64, types.float64, types.float64, types.int64
SIGNATURE = types.float64(*map(types.CPointer, (types.int64, types.float64) * 2), *_NUMBERS)


def call(
    address: int, sites: Array, starts: Array, boarding: Array, loads: Array, *rest: Any
) -> float:
    pointers = [np.ctypeslib.as_ctypes(each) for each in (sites, starts, boarding, loads)]
    return float(CALLBACK(int(address))(*pointers, *rest))


@type_callable(call)
def _type(context: Any) -> Any:
    def typer(address: Any, a: Any, b: Any, c: Any, d: Any, n: Any, t: Any, km: Any, k: Any) -> Any:
        return types.float64(types.int64, a, b, c, d, *_NUMBERS)

    return typer


@lower_builtin(call, types.int64, *[types.Array] * 4, *_NUMBERS)
def _lower(context: Any, builder: ir.IRBuilder, signature: Any, values: list[Any]) -> Any:
    arrays = zip(signature.args[1:5], values[1:5], strict=True)
    arguments = [
        cgutils.create_struct_proxy(kind)(context, builder, value).data for kind, value in arrays
    ]
    arguments += values[5:]
    function = ir.FunctionType(ir.DoubleType(), [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(values[0], function.as_pointer()), arguments)
