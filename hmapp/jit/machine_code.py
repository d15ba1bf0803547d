"""From kernels' bitcode to machine code in this process, with the LLVM that numba brings."""

import functools
import os
from collections.abc import Sequence
from typing import Any

from llvmlite import binding as llvm


@functools.cache
def processor() -> tuple[str, str]:
    """Its name and its features. A cluster's nodes share a home folder, but not always these."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name, os.environ.get("NUMBA_CPU_FEATURES", "")
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return llvm.get_host_cpu_name(), ""


def _new_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    reloc = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(*processor(), 3, reloc, "jitdefault", jit=True)


def keep_only(module: Any, symbol: str) -> None:
    """Hide all else, so that LLVM may change or drop it."""
    for value in [*module.functions, *module.global_variables]:
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"


def simplify(module: Any) -> None:
    """What is worth doing once for a kernel, and not again for each entry that calls it."""
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(_new_machine(), llvm.PipelineTuningOptions(0)))


def function_type(bitcode: bytes, symbol: str) -> str:
    """The function's type as LLVM writes it, such as `i32 (ptr, double)`."""
    return str(llvm.parse_bitcode(bitcode).get_function(symbol).global_value_type)


def link(kernel: str, bitcodes: Sequence[bytes], symbol: str) -> bytes:
    """An object file that defines `symbol` alone, as the function named `kernel`."""
    context, machine = llvm.create_context(), _new_machine()
    module, *callees = (llvm.parse_bitcode(bitcode, context) for bitcode in bitcodes)
    for callee in callees:
        module.link_in(callee)
    module.get_function(kernel).name = symbol
    keep_only(module, symbol)
    tuning = llvm.PipelineTuningOptions(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
    return bytes(machine.emit_object(module))


@functools.cache
def load(symbol: str, object_file: bytes) -> int:
    """The address of `symbol`."""
    _engine().add_object_file(llvm.ObjectFileRef.from_data(object_file))
    _engine().finalize_object()
    return int(_engine().get_function_address(symbol))


@functools.cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _new_machine())
