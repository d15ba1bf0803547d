"""numba's compiler, cut down to what kernels need, and stopped before it optimises.

In a kernel a negative index does not count from the end. That spares a test on every array access,
and lets the bounds check catch a stray NONE.
"""

from types import FunctionType
from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core import compiler, ir, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.registry import cpu_target

from hmapp.jit.cache import checks_bounds
from hmapp.jit.lowering import instructions
from hmapp.jit.lowering.calls import BUILTINS, call_by_name, signature_of
from hmapp.jit.machine_code import keep_only, simplify
from hmapp.jit.sources import Source, is_intrinsic


@global_compiler_lock
def lower(source: Source) -> bytes:
    """The kernel's bitcode, in which the kernels that it calls are only declared."""
    flags, signature = compiler.Flags(), signature_of(source)
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.enable_ssa = True
    flags.nrt = False  # no reference counts, and so no allocation inside a kernel
    flags.error_model, flags.boundscheck = "numpy", checks_bounds()
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Unoptimised(target.codegen(), source.symbol)
    scope = BUILTINS | {name: _for_numba(value) for name, value in source.uses.items()}
    function = FunctionType(source.function.__code__, scope | {"__name__": __name__})
    result = compiler.compile_extra(
        typing, target, function, signature.args, signature.return_type, flags, {}, library, _Passes
    )
    library.module.get_function(result.fndesc.mangled_name).name = source.symbol
    for helper in dict.fromkeys(library.helpers):
        library.module.link_in(helper._get_module_for_linking(), preserve=True)
    keep_only(library.module, source.symbol)
    simplify(library.module)
    return bytes(library.module.as_bitcode())


def _for_numba(value: Any) -> Any:
    if isinstance(value, Source):
        return call_by_name(value)
    return getattr(instructions, value.__name__) if is_intrinsic(value) else value


class _Unoptimised(JITCodeLibrary):
    """It keeps what numba hands it: the kernel's module, and the functions of numba's own."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.helpers: list[Any] = []

    def add_ir_module(self, module: Any) -> None:
        self.module = llvm.parse_assembly(str(module))

    def add_linking_library(self, library: Any) -> None:
        self.helpers.append(library)


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    _name = "hmapp_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            indexes = isinstance(node, ir.SetItem) or getattr(node, "op", None) == "getitem"
            if indexes and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index])
    return types.uintp if isinstance(index, types.Integer) else index


class _Passes(compiler.CompilerBase):
    """The fewest of numba's passes that will do. Variables are never freed, as none is counted."""

    def define_pipelines(self) -> list[Any]:
        passes = PassManager("kernel")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.GenericRewrites,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            _UnsignedIndices,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(step)
        passes.finalize()
        return [passes]
