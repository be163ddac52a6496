"""Short LLVM code for what kernels do most: touching one element of an array, and calling.

LLVM would reduce numba's general code for these to the same, but writing and reducing it is slow.
Nothing here counts references, as kernels have no runtime.
"""

from __future__ import annotations

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.np.arrayobj import load_item, store_item


class _ShortLower(Lower):
    def _is_element(self, array: Any, index: Any) -> bool:
        table, kind = self.typeof(array.name), self.typeof(index.name)
        kinds = kind if isinstance(kind, types.UniTuple | types.Tuple) else [kind]
        return (
            type(table) is types.Array
            and table.layout == "C"
            and table.ndim == len(kinds) > 0
            and all(isinstance(kind, types.Integer) for kind in kinds)
            and not self.context.enable_boundscheck
        )

    def _address(self, array: Any, index: Any) -> Any:
        builder, table = self.builder, self.loadvar(array.name)
        field = self.context.data_model_manager[self.typeof(array.name)].get_field_position
        kinds, values = self.typeof(index.name), self.loadvar(index.name)
        places = [(kinds, values)]
        if not isinstance(kinds, types.Integer):
            places = list(zip(kinds, cgutils.unpack_tuple(builder, values), strict=True))
        offset = None
        for axis, (kind, value) in enumerate(places):
            place = self.context.cast(builder, value, kind, types.intp)
            length = builder.extract_value(table, [field("shape"), axis])
            if kind.signed:
                from_end = builder.icmp_signed("<", place, place.type(0))
                place = builder.select(from_end, builder.add(place, length), place)
            offset = place if offset is None else builder.add(builder.mul(offset, length), place)
        return builder.gep(builder.extract_value(table, field("data")), [offset])

    def lower_getitem(self, wanted: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        if not self._is_element(array, index):
            return super().lower_getitem(wanted, expr, array, index, signature)
        table = self.typeof(array.name)
        item = load_item(self.context, self.builder, table, self._address(array, index))
        return self.context.cast(self.builder, item, table.dtype, wanted)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if not self._is_element(array, index):
            return super().lower_setitem(array, index, value, signature)
        builder, table, address = self.builder, self.typeof(array.name), self._address(array, index)
        given = self.loadvar(value.name), self.typeof(value.name)
        item = self.context.cast(builder, *given, table.dtype)
        if isinstance(table.dtype, types.Record):  # numba would spell out each byte
            return cgutils.raw_memmove(builder, address, item, cgutils.intp_t(table.dtype.size), 1)
        return store_item(self.context, builder, table, item, address)

    def _lower_call_normal(self, callee: Any, expr: Any, signature: Any) -> Any:
        """The callee writes any error straight into our caller's slot, so it needs no copying."""
        returned, catches = signature.return_type, self.func_ir.func_id.code.co_exceptiontable
        if catches or isinstance(returned, types.Optional) or type(callee) is not types.Dispatcher:
            return super()._lower_call_normal(callee, expr, signature)
        builder, context, convention = self.builder, self.context, self.call_conv
        compiled = callee.dispatcher.overloads[signature.args]
        context.add_linking_libs([compiled.library])
        values = self.fold_call_args(callee, signature, expr.args, expr.vararg, expr.kws)
        packed = context.get_arg_packer(signature.args).as_arguments(builder, values)
        result = self.alloca_lltype("", convention.get_return_type(returned).pointee)
        error = convention._get_excinfo_argument(self.function)
        function = context.declare_function(self.module, compiled.fndesc)
        code = builder.call(function, [result, error, *packed])
        with builder.if_then(builder.icmp_signed("!=", code, code.type(0)), likely=False):
            builder.ret(code)
        return context.get_returned_value(builder, returned, builder.load(result))

    def alloca_lltype(self, name: str, lltype: Any, datamodel: Any = None) -> Any:
        return cgutils.alloca_once(self.builder, lltype, name=name)


@register_pass(mutates_CFG=True, analysis_only=False)
class ShortLowering(NativeLowering):
    _name = "short_lowering"

    @property
    def lowering_class(self) -> Any:
        return _ShortLower
