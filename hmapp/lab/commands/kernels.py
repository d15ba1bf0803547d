"""The command that compiles kernels ahead of their use."""

import argparse
import time
from collections.abc import Iterator, Sequence

from hmapp.choices import shipped_choices
from hmapp.errors import InputError, OutputError
from hmapp.jit import build, cache
from hmapp.jit.entries import entries_of
from hmapp.jit.interpreted import INTERPRETED
from hmapp.lab.jobs.one_shot import OneShotJob
from hmapp.lab.jobs.shifts import ShiftJob
from hmapp.lab.jobs.steps import StepJob
from hmapp.lab.jobs.trips import TripsJob
from hmapp.lab.terminal import progress_bar, say
from hmapp.library.catalogue import classes_of
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.options import suggest
from hmapp.solvers.hmapp_plus import HmappPlus


def compile(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        "hmapp compile",
        description="Compile all the kernels that these solvers may need, so that no run waits.",
        epilog="They are kept in NUMBA_CACHE_DIR, or else in your own cache folder.",
    )
    parser.add_argument("solvers", nargs="*", metavar="SOLVER", help="default: all of them")
    known = shipped_choices("solver")
    solvers = [word.removeprefix("solver=") for word in parser.parse_args(arguments).solvers]
    names = [name for word in solvers for name in word.split(",")] or known
    if unknown := [name for name in names if name not in known]:
        advice = suggest(unknown[0], known) or f"choose from {', '.join(known)}"
        raise InputError(f"unknown solver {unknown[0]!r}; {advice}")
    if INTERPRETED:
        raise InputError("NUMBA_DISABLE_JIT is set, so no run would use compiled kernels")
    entries = entries_of(code for name in names for code in _code_of(name))
    began = time.monotonic()
    if not (lacking := build.not_compiled(entries)):
        say(f"The kernels were compiled already, and are in {cache.cache_folder()}")
        return
    if cache.open_for_writing():
        with progress_bar("compiling kernels") as show:
            build.compile_all(lacking, show)
    if build.not_compiled(lacking):
        raise OutputError(f"cannot store the kernels in {cache.cache_folder()}")
    say(f"Compiled in {time.monotonic() - began:.0f} s. The kernels are in {cache.cache_folder()}")


def _code_of(solver: str) -> Iterator[object]:
    """Where the code of a job with this solver begins."""
    classes = classes_of(solver)
    yield from classes
    if hasattr(classes[0], "solve"):
        yield OneShotJob
    if classes[0] is HmappPlus:
        yield from (TripsJob, LifelongHmappPlus)
    if classes[0] is HmappPlus or hasattr(classes[0], "plan"):
        yield from (StepJob, ShiftJob)
