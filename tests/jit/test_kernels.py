import os
import subprocess
import sys

import numpy as np
import pytest

from hmapp.jit.arrays import Flags, IntGrid, Long, Record, Table, new_table
from hmapp.jit.hooks import call_hook, hook_for
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.runtime.random_numbers import Rng, random_below, shuffle
from tests.commands import ROOT


class Row(Record):
    small: int
    large: Long


class Inner(Struct):
    total: int = 0


class Outer(Struct):
    inner: Inner
    grid: IntGrid
    rows: Table[Row]
    scale: float
    done: bool = False


@kernel
def fill(outer: Outer, row: int) -> float:
    outer.inner.total += outer.grid[row, 2]
    outer.rows[1].small, outer.rows[1].large = -3, 1 << 40
    outer.done = True
    return outer.scale * len(outer.rows)


def new_outer():
    grid = np.arange(6, dtype=np.int32).reshape(2, 3)
    return Outer(inner=Inner(), grid=grid, rows=new_table(Row, 2), scale=1.5)


def test_kernels_and_python_see_the_same_fields():
    outer = new_outer()
    assert fill(outer, 1) == 3.0
    outer.grid = np.full((1, 4), 10, np.int32)
    fill(outer, np.int32(0))
    assert (outer.inner.total, outer.done) == (15, True)
    assert (outer.rows[1].small, outer.rows[1].large) == (-3, 1 << 40)


@pytest.mark.parametrize("wrong", [np.zeros((2, 3)), np.zeros((2, 6), np.int32)[:, ::2]])
def test_an_array_of_the_wrong_type_or_layout_is_refused(wrong):
    with pytest.raises(TypeError, match="grid must be"):
        new_outer().grid = wrong


@pytest.mark.parametrize("wrong", [np.zeros(3), np.zeros(6, np.int32)[::2], [1, 2], Inner()])
def test_so_is_an_argument(wrong):
    with pytest.raises(TypeError, match="items must be"):
        shuffle(Rng(state=1), wrong)
    with pytest.raises(TypeError, match="rng must be a Rng"):
        shuffle(wrong, np.zeros(3, np.int32))


@kernel
def extremes(small: Flags, number: int, fraction: float) -> tuple[float, float]:
    return min(small[0], number, fraction), max(*(int(fraction), number, small[0]))


@pytest.mark.parametrize("numbers", [(200, -3, 2.5), (0, 7, -1.5), (3, 4, 9.9)])
def test_the_built_in_functions_give_what_pythons_do(numbers):
    small, number, fraction = numbers
    found = extremes(np.array([small], np.uint8), number, fraction)
    assert found == (min(numbers), max(int(fraction), number, small))


@pytest.mark.skipif(not os.environ.get("NUMBA_BOUNDSCHECK"), reason="bounds are not checked")
def test_bounds_checks_reach_struct_fields():
    with pytest.raises(IndexError):
        fill(new_outer(), 2)


def test_processes_that_start_together_compile_once_and_mend_a_damaged_cache(tmp_path):
    program = (
        "from hmapp.jit.watch import compile_watch;"
        "from hmapp.search.paths.focal_queue import allowance;"
        "print(allowance(1.5, 10), compile_watch.compiled)"
    )
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}

    def answers(count):
        command = [sys.executable, "-c", program]
        workers = [
            subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True)
            for _ in range(count)
        ]
        return sorted(worker.communicate()[0] for worker in workers)

    assert answers(3) == ["15 0\n", "15 0\n", "15 1\n"]
    for file in tmp_path.glob("*/allowance-*[oc]"):
        file.write_bytes(file.read_bytes()[:40])
    assert answers(1) + answers(1) == ["15 1\n", "15 0\n"]


def test_a_hook_calls_a_kernel_that_the_caller_does_not_name():
    rng = Rng(state=1)
    assert call_hook(hook_for(random_below, rng), 1 << 31) == rng.state == 48271
