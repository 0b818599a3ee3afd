"""How Numba turns our loops and their helpers into machine code, with less work than by default.

Numba treats each function as a program. It wraps the function for Python, optimizes it fully and
turns it into machine code, and then optimizes and translates it again within each caller. It also
compiles a function anew for each constant that is passed to it. Here a *helper*, which only
compiled code can call, is translated into LLVM's instructions once for each signature. It is then
linked into the loops that call it, and each loop is fully optimized once.

None of this changes a result, since LLVM may not reorder floating-point operations. It does rely on
private parts of Numba, and `tests/_compiled/test_linking.py` notices if they change.
"""

import gc
import operator
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core import codegen, compiler, typed_passes, untyped_passes
from numba.core.imputils import impl_ret_borrowed
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable

# These steps look for inner functions, `with` blocks and array expressions, and no loop has any.
_UNUSED_PASSES = (
    untyped_passes.InlineClosureLikes,
    untyped_passes.WithLifting,
    typed_passes.NopythonRewrites,
)
# Numba calls `bool` for each condition, and these other functions for each operator.
_OPERATORS = {bool, *(getattr(operator, name) for name in operator.__all__)}
# LLVM optimizes each function by itself first, at this level instead of Numba's 3. Without that
# round, tests for negative indices would survive in the inner loops and keep them from vectorizing.
_FIRST_ROUND_LEVEL = 1
_FINAL_ROUND_LEVEL = 3  # the highest


class _LoopLibrary(codegen.JITCodeLibrary):
    """Numba's container for the code of a function, which spends less time on optimizing."""

    def add_ir_module(self, module: Any) -> None:
        # The wrapper converts the arguments from Python. It is long, and runs once for each call.
        if module.name == "wrapper":
            _add_attributes(module, "noinline", "optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager(opt=_FIRST_ROUND_LEVEL)
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        """Merge the helpers into the loop and optimize it, as Numba does but without unrolling.

        Unrolling makes the code several times longer, and vectorized loops gain nothing from it.
        But a loop with another loop inside it does not vectorize, even if that one is short.
        """
        passes, builder = self._codegen._module_pass_manager(opt=0, cost="cheap")
        passes.run(self._final_module, builder)
        options = llvm.create_pipeline_tuning_options(speed_level=_FINAL_ROUND_LEVEL)
        options.loop_vectorization, options.slp_vectorization = True, False
        options.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()  # This removes needless counting of references.
        passes.run(self._final_module, builder)


class _HelperLibrary(_LoopLibrary):
    """The container for a helper, without the steps that would make it runnable by itself."""

    def __init__(self, name: str, inlining: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self._inlining = inlining

    def add_ir_module(self, module: Any) -> None:
        _add_attributes(module, self._inlining)
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _add_attributes(module: Any, *attributes: str) -> None:
    for function in module.functions:
        if not function.is_declaration:
            for attribute in attributes:
                function.attributes.add(attribute)


class _RememberingContext:
    """Numba's typing context, with a memory of the signatures that it has found for operators.

    Numba would try dozens of rules again for each `+` and each index, in each round of inference.
    """

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if getattr(function, "typing_key", function) in _OPERATORS and not keywords:
            return _operator_signature(function, tuple(arguments))
        return self._context.resolve_function_type(function, arguments, keywords)


@cache
def _operator_signature(function: Any, argument_types: tuple[Any, ...]) -> Any:
    return cpu_target.typing_context.resolve_function_type(function, argument_types, {})


class LoopCompiler(compiler.CompilerBase):
    """The sequence of steps that compiles a loop or a helper."""

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.typingctx = _RememberingContext(state.typingctx)
        if state.library is None:
            state.library = _LoopLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        # Numba creates millions of objects, which the garbage collector would search many times.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


def register_helper(function: Callable[..., Any], *, inline: bool) -> None:
    """Let compiled code call a function, which must not allocate an array."""

    @cache
    def translate(argument_types: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model = False, "numpy"
        library = _HelperLibrary(function.__name__, "alwaysinline" if inline else "noinline")
        contexts = cpu_target.typing_context, cpu_target.target_context
        return compiler.compile_extra(
            *contexts, function, argument_types, None, flags, {}, library, LoopCompiler
        )

    @wraps(function)
    def signature_for(*argument_types: Any) -> Any:
        return translate(tuple(map(types.unliteral, argument_types))).signature

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        helper = translate(signature.args)
        context.add_linking_libs([helper.library])
        result = context.call_internal(builder, helper.fndesc, signature, values)
        # The helper counts no references, so a caller that does must count a view that it gets.
        return impl_ret_borrowed(context, builder, signature.return_type, result)

    type_callable(function)(lambda _: signature_for)
    lower_builtin(function, types.VarArg(types.Any))(emit)
