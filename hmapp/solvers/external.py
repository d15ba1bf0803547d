"""Running someone's own solver program on the instance, and reading the plan that it writes."""

import contextlib
import math
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from hmapp.errors import InputError, UnavailableError
from hmapp.formats.maps.movingai import format_map
from hmapp.formats.maps.scenarios import format_scenario
from hmapp.formats.plans.grid_plans import EmptyPlanError, read_plan
from hmapp.options import check_switch, check_whole
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.processes import describe_exit, end_family
from hmapp.runtime.stop_signal import INTERRUPTED

PLACEHOLDERS = ("map", "scenario", "plan", "agents", "time_limit", "seed", "threads")

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_POLL_SECONDS = 0.004  # short, since the program's time is measured by it
_CENSUS_SECONDS = 0.1  # between looks for its child processes, which are slow
_LOG_BYTES = 1 << 20
_QUOTED_LETTERS = 200  # of the log's last line
_INT32 = 1 << 31
_MOST_SECONDS = _INT32 // 1000  # a program may count milliseconds


@dataclass(frozen=True, kw_only=True)
class External:
    program: str | None = None
    arguments: Sequence[object] = ("{map}", "{scenario}", "{agents}", "{plan}")
    # What is to be known of the program, rather than asked of it.
    advice: str = field(default="set solver.program to its path", compare=False)
    whole_seconds: bool = field(default=False, compare=False)
    int32_seed: bool = field(default=False, compare=False)
    no_plan_code: int = field(default=0, compare=False)

    def __post_init__(self) -> None:
        check_switch("solver.whole_seconds", self.whole_seconds)
        check_switch("solver.int32_seed", self.int32_seed)
        check_whole("solver.no_plan_code", self.no_plan_code, 0, 255)
        if isinstance(self.arguments, str):
            raise InputError("solver.arguments must be a list, such as ['{map}','{plan}']")
        for word in self.arguments:
            if isinstance(word, Mapping):
                name = next(iter(word), "")
                raise InputError(f"solver.arguments needs quotes round a placeholder: '{{{name}}}'")
        for name in _PLACEHOLDER.findall(" ".join(map(str, self.arguments))):
            if name not in PLACEHOLDERS:
                known = ", ".join(PLACEHOLDERS)
                raise InputError(f"solver.arguments holds {{{name}}}, which is none of {known}")
        self._executable()

    @staticmethod
    def idle_options(values: Mapping[str, Any]) -> list[str]:
        passed = _PLACEHOLDER.findall(str(values["arguments"]))
        idle = {"threads": "threads", "seed": "int32_seed"}
        return ["memory_gb", *(option for name, option in idle.items() if name not in passed)]

    def settings_for(self, asked: Settings) -> Settings:
        """With the nearest time limit that the program can read, and that costs it no time."""
        if not self.whole_seconds:
            return asked
        return replace(asked, time_limit=float(min(math.ceil(asked.time_limit), _MOST_SECONDS)))

    def _executable(self) -> str:
        found = self.program and shutil.which(os.path.expanduser(str(self.program)))
        if not found:
            fault = f"{self.program} is not a program" if self.program else "no program is given"
            raise UnavailableError(f"{fault}: {self.advice}")
        return os.path.abspath(found)

    def solve(self, instance: Instance, context: Context) -> Plan:
        instance.check_is_classic("an external solver")
        context.settings = self.settings_for(context.settings)
        context.deadline = context.settings.time_limit
        with tempfile.TemporaryDirectory(prefix="hmapp-") as name:
            folder = Path(name)
            command, directory = self._prepare(folder, instance, context), Path.cwd()
            if "plan" not in _PLACEHOLDER.findall(str(self.arguments)):
                # It can only mean plan.txt, beside its input.
                command, directory = [_seen_from(folder, word) for word in command], folder
            code = _run(command, directory, folder / "log", context)
            if code is None:
                context.check()
            if code and code != self.no_plan_code:
                ending = describe_exit(code) + _last_words(context.details["files"]["program.log"])
                raise NoPlan(Status.ERROR, f"the program ended with {ending}; see program.log")
            return _collect_plan(folder / "plan.txt", context)

    def _prepare(self, folder: Path, instance: Instance, context: Context) -> list[str]:
        settings = context.settings
        files = [folder / name for name in ("instance.map", "instance.scen", "plan.txt")]
        files[0].write_text(format_map(instance.grid))
        files[1].write_text(format_scenario(instance, files[0].name, shortest_distances(instance)))
        if (seed := settings.seed) >= _INT32 and self.int32_seed:
            seed = context.stats["program_seed"] = seed % _INT32
        seconds = np.format_float_positional(settings.time_limit, trim="-")  # never as 1e+06
        numbers = [instance.agents, seconds, seed, settings.threads]
        values = dict(zip(PLACEHOLDERS, map(str, [*files, *numbers]), strict=True))
        filled = (_PLACEHOLDER.sub(lambda m: values[m[1]], str(word)) for word in self.arguments)
        return [self._executable(), *map(os.path.expanduser, filled)]


def _seen_from(folder: Path, word: str) -> str:
    is_users = os.path.isfile(word) and word != "plan.txt" and not (folder / word).exists()
    return os.path.abspath(word) if is_users else word


def _last_words(log: bytes) -> str:
    line = log.decode(errors="replace").strip().rpartition("\n")[2].strip()
    return f", after {line[-_QUOTED_LETTERS:]!r}" if line else ""


def _collect_plan(path: Path, context: Context) -> Plan:
    late = context.stats["process_seconds"] >= 0.9 * context.settings.time_limit
    gave_up = Status.TIMEOUT if late else Status.FAILED
    if not path.exists():
        raise NoPlan(gave_up, "the program left no plan")
    try:
        return read_plan(path)
    except InputError as error:
        status = gave_up if isinstance(error, EmptyPlanError) else Status.ERROR
        raise NoPlan(
            status, str(error).replace(f"{path.parent}{os.sep}", "the program's ")
        ) from None


def _run(command: list[str], directory: Path, log_file: Path, context: Context) -> int | None:
    """The exit code, or None if the program had to be stopped. Nothing of it is left running."""
    patience = context.settings.limit_with_grace
    context.progress = lambda: f"waiting for {Path(command[0]).name}"
    with log_file.open("w+b") as log:
        started = time.perf_counter()
        try:
            process = psutil.Popen(
                command,
                cwd=directory,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        except OSError as error:
            raise NoPlan(Status.ERROR, f"cannot start {command[0]}: {error.strerror}") from None
        family: set[psutil.Process] = {process}
        peak, counted = 0, started
        try:
            while (code := process.poll()) is None:
                if context.signal.stop == INTERRUPTED or time.perf_counter() - started > patience:
                    break
                with contextlib.suppress(psutil.Error):
                    if time.perf_counter() > counted + _CENSUS_SECONDS:
                        counted = time.perf_counter()
                        family = {m for m in family if m.is_running()} | {*process.children(True)}
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(_POLL_SECONDS)
            context.stats["process_seconds"] = time.perf_counter() - started
            context.stats["process_memory_mb"] = peak / 2**20
        finally:
            end_family(process, family)
            log.seek(max(log.seek(0, os.SEEK_END) - _LOG_BYTES, 0))
            context.details["files"] = {"program.log": log.read()}
    return code
