"""A test that numba still passes values to and from kernels as `calling.py` and `lowering/` assume.

Those rest on numba's private parts. If another version changed them, kernels would crash or compute
nonsense. So two tiny kernels are built and called before any other is.
"""

from typing import Any

import numpy as np

from hmapp.errors import CompilerError
from hmapp.jit import machine_code
from hmapp.jit.arrays import IntGrid, Ints, Long, Record, Table, new_table
from hmapp.jit.calling import caller_of
from hmapp.jit.sources import Source
from hmapp.jit.structs import Struct

# The LLVM type of `_read_each`. It is compared first, since a call with other words could crash.
_ARRAY = "ptr, ptr, i64, i64, ptr, i64, i64"
_EXPECTED_TYPE = f"i32 (ptr, ptr, i64, double, i8, {_ARRAY}, {_ARRAY}, i64, i64, {_ARRAY}, ptr)"


class _Row(Record):
    small: int
    large: Long


class _Block(Struct):
    flag: bool
    grid: IntGrid


def _is_positive(number: int) -> bool:
    if number == 0:
        raise ValueError("zero")
    return number > 0


_CALLEE: Any = Source(_is_positive)  # not `@kernel`, whose build would wait for this test


def _read_each(
    whole: int, half: float, flag: bool, line: Ints, grid: IntGrid, rows: Table[_Row], block: _Block
) -> tuple[float, float, float, float, float]:
    block.flag = _CALLEE(whole)
    return half + flag, line[len(line) - 1], grid[1, 0], rows[1].large, block.grid[1, 2]


def run_self_test() -> None:
    """Raise CompilerError unless scalars, arrays, tables, structs, results and errors arrive."""
    try:
        _build_and_call()
    except MemoryError:
        raise
    except Exception as fault:  # a private part that has changed may fail in any way
        raise CompilerError(
            f"the installed numba failed the self-test of how kernels are called, with {fault!r}. "
            "Install the versions of numba and llvmlite in hmapp's constraints.txt, or set "
            "NUMBA_DISABLE_JIT=1 to run the kernels as plain Python, which is slow"
        ) from fault


def _build_and_call() -> None:
    from hmapp.jit.lowering.compiler import lower  # even importing it may fail

    entry = Source(_read_each)
    bitcodes = [lower(entry), lower(_CALLEE)]
    _expect(machine_code.function_type(bitcodes[0], entry.symbol), _EXPECTED_TYPE)
    _expect(_load(_CALLEE, bitcodes[1:])((-1,)), False)
    call = _load(entry, bitcodes)

    grid = np.array([[1, 2, 3], [4, 5, 6]], np.int32)
    rows = new_table(_Row, 2)
    rows[1].large = 1 << 40
    block = _Block(flag=False, grid=grid)
    others = (0.5, True, grid[0], grid, rows, block)
    _expect((call((1 << 32, *others)), block.flag), ((1.5, 3, 4, 1 << 40, 6), True))
    try:
        outcome = call((0, *others))
    except ValueError as error:
        outcome = error.args
    _expect(outcome, ("zero",))


def _load(entry: Source, bitcodes: list[bytes]) -> Any:
    object_file = machine_code.link(entry.symbol, bitcodes, entry.symbol)
    return caller_of(entry, machine_code.load(entry.symbol, object_file))


def _expect(found: object, expected: object) -> None:
    if found != expected:
        raise AssertionError(f"expected {expected}, but found {found}")
