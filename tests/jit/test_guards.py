"""The self-test of the calling convention, and the list of outside symbols."""

import math
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from llvmlite import binding as llvm

from hmapp.errors import CompilerError
from hmapp.jit import build, cache, calling, self_test
from hmapp.jit.kernel import kernel
from hmapp.jit.lowering import calls, data
from hmapp.jit.structs import start_of
from hmapp.jit.symbols import outside_symbols
from tests.commands import ROOT


def halve(number: float) -> float:
    return number / 2


def gamma(number: float) -> float:
    return math.gamma(number)  # which numba's runtime provides


def error_function(number: float) -> float:
    return math.erf(number)  # which the C library provides, but the list lacks


@pytest.fixture
def as_new_process(tmp_path, monkeypatch):
    """Call a function as a kernel, with what a new process would know of an empty cache."""
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)

    def call(function, *arguments):
        build._require_self_test.cache_clear()
        return kernel(function)(*arguments)

    return call


def pass_floats_in_32_bits(patch):
    def narrowed(kind):
        return numba.float32 if kind is float else data.numba_type(kind)

    patch.setattr(calls, "numba_type", narrowed)


def pass_other_arrays(patch):
    patch.setattr(calling, "start_of", lambda array: start_of(np.zeros_like(array)))


def lose_errors(patch):
    patch.setattr(calling, "_unpickle", lambda _: ValueError())


def remove_a_private_part(patch):
    patch.delattr("numba.core.typed_passes.PreLowerStripPhis")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (pass_floats_in_32_bits, "but found i32 .ptr, ptr, i64, float,"),
        (pass_other_arrays, r"but found \(\(1.5, 0.0, 0.0, 0.0, 6.0\)"),
        (lose_errors, "zero"),
        (remove_a_private_part, "PreLowerStripPhis"),
    ],
)
def test_a_failed_self_test_says_what_to_do_and_is_not_remembered(
    as_new_process, tmp_path, change, cause
):
    with pytest.MonkeyPatch.context() as patch:
        change(patch)
        with pytest.raises(CompilerError, match=f"self-test.*{cause}.*constraints.txt"):
            as_new_process(halve, 3.0)
    assert [path.name for path in tmp_path.iterdir() if path.suffix != ".lock"] == []
    assert as_new_process(halve, 3.0) == 1.5


def test_the_self_test_runs_once_for_a_cache_folder(as_new_process, tmp_path, monkeypatch):
    runs = []
    monkeypatch.setattr(self_test, "run_self_test", lambda: runs.append(1))
    as_new_process(halve, 3.0)
    for path in tmp_path.glob("halve-*"):
        path.unlink()
    as_new_process(halve, 3.0)
    assert len(runs) == 1


def test_a_warm_run_does_not_even_ask_for_the_self_test(as_new_process, monkeypatch):
    as_new_process(halve, 3.0)
    monkeypatch.delattr(build, "_require_self_test")
    assert kernel(halve)(3.0) == 1.5


def test_the_command_shows_a_failed_self_test_as_an_error_of_its_own(tmp_path):
    program = (
        "import numba.core.typed_passes as passes; del passes.PreLowerStripPhis;"
        "from hmapp.jit import build; build.helper.is_wanted = False;"
        "from hmapp.__main__ import main; main()"
    )
    options = [f"{key}={ROOT}/examples/floor.{key[:4]}" for key in ("map", "scenario")]
    done = subprocess.run(
        [sys.executable, "-c", program, *options, "agents=2", "tracking=none"],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    said = done.stdout + done.stderr
    assert done.returncode == 1
    assert "numba failed the self-test" in said
    assert "Traceback" not in said
    assert "crashed" not in said


@pytest.mark.parametrize(("function", "symbol"), [(gamma, "numba_gamma"), (error_function, "erf")])
def test_a_kernel_that_needs_an_unlisted_symbol_is_refused(
    as_new_process, tmp_path, function, symbol
):
    with pytest.raises(CompilerError, match=f"{function.__name__} needs {symbol}, .*symbols.py"):
        as_new_process(function, 3.0)
    assert not list(tmp_path.glob("*.o"))


CLEAR_AND_TURN = """
declare double @atan2(double, double)
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
define double @own(ptr %block, i64 %size, double %x) {
  call void @llvm.memset.p0.i64(ptr %block, i8 1, i64 %size, i1 false)
  %angle = call double @atan2(double %x, double 2.0)
  ret double %angle
}
"""


@pytest.mark.parametrize("processor", ["x86_64", "aarch64"])
@pytest.mark.parametrize("system", ["unknown-linux-gnu", "apple-darwin"])
def test_symbols_are_found_in_each_platforms_object_files(processor, system):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(f"{processor}-{system}").create_target_machine()
    module = llvm.parse_assembly(CLEAR_AND_TURN)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    assert outside_symbols(machine.emit_object(module)) == {"atan2", "memset"}
