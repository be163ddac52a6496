"""Passing a named tuple of arrays to a kernel as one pointer.

Numba passes tuples by value, seven words per array. For `Data` and `State` that is about a hundred
words per call, which costs more than most kernels do, and is slow to compile as well.
"""

from __future__ import annotations

import hashlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Tuple = TypeVar("Tuple", bound=type)


class Reference(types.Type):
    """A pointer to a named tuple that lives, unchanged, for the length of the call from Python."""

    def __init__(self, target: Any) -> None:
        self.target = target
        # Numba would spell out every field in the name of each function that takes this type.
        digest = hashlib.sha256(target.name.encode()).hexdigest()[:16]
        super().__init__(name=f"{target.instance_class.__name__}_{digest}")


def by_reference(cls: Tuple) -> Tuple:
    """Mark a NamedTuple class. Kernels read its fields as usual, but cannot make or return one."""

    @typeof_impl.register(cls)
    def _typeof(value: Any, context: Any) -> Reference:
        return Reference(
            types.BaseTuple.from_types([typeof_impl(item, context) for item in value], cls)
        )

    return cls


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(
            manager, reference, manager.lookup(reference.target).get_value_type().as_pointer()
        )


@unbox(Reference)
def _unbox(reference: Reference, value: Any, context: Any) -> NativeValue:
    native = context.unbox(reference.target, value)
    slot = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(slot, is_error=native.is_error, cleanup=native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        fields = reference.target.fields
        return reference.target[fields.index(name)] if name in fields else None


@lower_getattr_generic(Reference)
def _field(
    context: Any, builder: ir.IRBuilder, reference: Reference, pointer: Any, name: str
) -> Any:
    place = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    value = builder.load(place)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))  # no store can alter it
    return value
