"""Numba's compiler, without the work that kernels do not need, which is most of it.

This rests on numba's internals, hence the narrow version range.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from numba import types
from numba.core.compiler import Compiler

from hvrp.kernels.lowering import ShortLowering

_UNUSED_PASSES = {
    "LiteralPropagation",
    "inline_closure_likes",
    "inline_inlinables",
    "ir_legalization",  # it marks where variables die, for reference counts
    "nopython_rewrites",
    "with_lifting",
}
_SIGNATURES: dict[Any, Any] = {}


def _remembering(look_up: Any) -> Any:
    def remembered(*call: Any) -> Any:
        *owners, args, named = call
        if named or any(
            isinstance(o, types.Type) and type(o) is not types.Function for o in owners
        ):
            return look_up(*call)
        key = *owners, tuple(args)
        if key not in _SIGNATURES:
            _SIGNATURES[key] = look_up(*call)
        return _SIGNATURES[key]

    return remembered


@contextmanager
def _hurried(typing: Any) -> Iterator[None]:
    """Look up each use of an operator once, and collect no garbage. Numba holds its lock here."""
    if "resolve_function_type" in vars(typing):  # a caller is being compiled
        yield
        return
    function: Any = types.Function
    collecting = gc.isenabled()
    typing.resolve_function_type = _remembering(typing.resolve_function_type)
    function.get_call_type = _remembering(function.get_call_type)
    gc.disable()
    try:
        yield
    finally:
        del typing.resolve_function_type, function.get_call_type
        if collecting:
            gc.enable()


def _in_roomy_frame(work: Any) -> Any:
    """CPython keeps frames in small blocks, and maps and unmaps one whenever a call crosses a
    block's end. A huge frame gets a block that has room for all the calls below it."""
    return work()


_in_roomy_frame.__code__ = _in_roomy_frame.__code__.replace(co_stacksize=2**16)


class _Hurried(Compiler):
    def define_pipelines(self) -> list[Any]:
        """Numba's passes, each once, and without those for features that kernels lack."""
        (pipeline,) = super().define_pipelines()
        passes = {step.name(): (step, purpose) for step, purpose in pipeline.passes}
        passes["native_lowering"] = ShortLowering, "short code"
        pipeline.passes = [step for name, step in passes.items() if name not in _UNUSED_PASSES]
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        with _hurried(self.state.typingctx):
            return _in_roomy_frame(partial(super().compile_extra, function))


def _leave_unoptimised(target: Any) -> Any:
    return lambda module: setattr(module, "data_layout", target.codegen()._data_layout)


def _link(module: Any, libraries: list[Any]) -> Any:
    """Add the code of these libraries, and of all that they call, once each."""
    libraries = list(dict.fromkeys(libraries))
    for library in libraries:
        is_helper = hasattr(library, "own_code")
        code = library.own_code() if is_helper else library._get_module_for_linking()
        module.link_in(code, preserve=True)
        if is_helper:
            libraries += [
                c for c in dict.fromkeys(library._linking_libraries) if c not in libraries
            ]
    return module


class HelperCompiler(_Hurried):
    """Stops at LLVM code, for the calling kernel to link in.

    Numba would optimise and assemble every helper together with all that it calls, and throw that
    work away at the next level.
    """

    def __init__(self, *args: Any, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        target = self.state.targetctx = self.state.targetctx.subtarget()
        target.get_executable = lambda *_: [].copy  # a unique built-in, as a stand-in
        library = self.state.library = target.codegen().create_library("inner")
        library._optimize_functions = _leave_unoptimised(target)
        library.finalize = lambda: setattr(library, "_finalized", True)
        library.own_code = library._get_module_for_linking
        # A caller under plain `numba.njit` expects all the code in one piece.
        library._get_module_for_linking = lambda: _link(
            library.own_code().clone(), library._linking_libraries
        )


class KernelCompiler(_Hurried):
    """Links in every helper once, and optimises the whole once."""

    # Most kernels chase links. Higher levels and vector code only take longer to compile.
    level, vectorising = 1, False

    def __init__(self, *args: Any, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        codegen, called = self.state.targetctx.codegen(), list[Any]()
        library = self.state.library = codegen.create_library("kernel")
        library.enable_object_caching()
        library._optimize_functions = _leave_unoptimised(self.state.targetctx)

        def add(other: Any) -> None:
            other._ensure_finalized()
            called.append(other)

        def optimise() -> None:
            module = _link(library._final_module, called)
            for function in module.functions:
                # LLVM may then change its arguments. If it were only "internal", the loader would
                # still bind other code's calls to that changed version, by name.
                if function.linkage.name == "linkonce_odr":
                    function.linkage = "private"
            builder = codegen._pass_builder(opt=self.level, loop_vectorize=self.vectorising)
            builder.getModulePassManager().run(module, builder)

        library.add_linking_library, library._optimize_final_module = add, optimise


class VectorCompiler(KernelCompiler):
    level, vectorising = 2, True
