"""What every solver is given besides the instance, and where it leaves its counts."""

import contextlib
import copy
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hmapp.jit.watch import compile_watch
from hmapp.options import check_number, check_whole
from hmapp.problem.memory import free_memory
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.randomness import random_stream
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.stop_signal import INTERRUPTED, OUT_OF_MEMORY, TIME_UP, Signal
from hmapp.runtime.threads import Team

LEAST_SECONDS = 0.001

_HISTORY_SPACING = 1.03  # the least ratio between the times of two entries of a cost history
_SAFE_SHARE = 0.8  # of the free memory, which the budget never exceeds
_LEAST_GB = 0.001
# An anytime solver uses all of its limit, and only then hands in its plan.
_GRACE_SHARE = 0.08  # of time_limit
_GRACE_SECONDS = 0.25


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options that apply to every solver."""

    seed: int = 0
    time_limit: float = 120.0
    refine: float = 0.0
    threads: int = 1
    memory_gb: float = 4.0

    def __post_init__(self) -> None:
        check_whole("seed", self.seed, 0)
        check_number("time_limit", self.time_limit, LEAST_SECONDS)
        check_number("refine", self.refine, 0)
        check_whole("threads", self.threads, 1, 1024)
        check_number("search.memory_gb", self.memory_gb, _LEAST_GB, 1024)

    @property
    def limit_with_grace(self) -> float:
        """How many seconds to wait for a user's solver or an outside program."""
        return self.time_limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS

    @property
    def timeout_reason(self) -> str:
        return f"no plan within time_limit={self.time_limit:g}"


@dataclass
class Context:
    """One solve's clock, stop signal, memory budget, threads and random numbers."""

    settings: Settings = field(default_factory=Settings)
    signal: Signal = field(default_factory=Signal)
    stats: dict[str, Any] = field(default_factory=dict)  # kept however the solve ends
    details: dict[str, Any] = field(default_factory=dict)  # for pictures, such as the partition
    # A solver may set this to say how far it is. The runner calls it from another thread.
    progress: Callable[[], str] = lambda: ""
    # A solver calls this to hand in a plan, which stands if it gets no further.
    keep: Callable[[Plan], object] = lambda plan: None
    cost_history: list[tuple[float, int]] = field(default_factory=list)  # seconds, sum of costs
    bounds: dict[str, int] = field(default_factory=dict)  # by objective: no plan costs less
    # What one stage of a solve has worked out for a later one, each under its own class.
    reusable: dict[type, Any] = field(default_factory=dict)
    _streams: dict[str, np.random.Generator] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.set_clock(0)
        self._in_users_code = False
        self.deadline = self.settings.time_limit
        self.team = Team(self.settings.threads)
        # A budget that the computer cannot honour would end in a kill, and not in a status.
        asked = self.settings.memory_gb
        spare = max(_SAFE_SHARE * free_memory() / 2**30, _LEAST_GB)
        self._budget_gb = min(asked, spare)
        self._budget_name = (
            f"search.memory_gb={asked:g}" if asked <= spare else f"the {spare:.3g} GB that are free"
        )

    def seconds(self) -> float:
        """The solve's clock, which stands still while kernels are compiled or loaded."""
        return time.perf_counter() - compile_watch.seconds - self._started

    def time_left(self) -> float:
        return max(self.settings.time_limit - self.seconds(), 0)

    def set_clock(self, seconds: float) -> None:
        self._started = time.perf_counter() - compile_watch.seconds - seconds

    @contextlib.contextmanager
    def in_users_code(self) -> Iterator[None]:
        """Mark a user's code. It may never call `check`, so it is left behind once overdue."""
        self._in_users_code = True
        try:
            yield
        finally:
            self._in_users_code = False

    def why_overdue(self) -> str | None:
        is_late = self._in_users_code and self.seconds() > self.settings.limit_with_grace
        return self.settings.timeout_reason if is_late else None

    def note_cost(self, soc: int) -> None:
        """Add a better cost to the history, with ever fewer entries as time goes on."""
        seconds = self.seconds()
        last_seconds, last_soc = self.cost_history[-1]
        if soc < last_soc and seconds > last_seconds * _HISTORY_SPACING:
            self.cost_history.append((seconds, soc))

    def prove(self, objective: str, bound: int) -> None:
        """Note that no plan costs less than `bound`."""
        self.bounds[objective] = max(self.bounds.get(objective, 0), bound)

    def for_part(self) -> "Context":
        """Return a context for solving another instance on the way, within this solve's limits.

        What is proved or worked out of that instance stays there.
        """
        part = copy.copy(self)
        part.bounds = {}
        part.reusable = {}
        part.progress = Context.progress
        self.progress = lambda: part.progress()  # whichever the part has by then
        return part

    def random(self, purpose: str) -> np.random.Generator:
        """This solve's one generator for `purpose`."""
        if purpose not in self._streams:
            self._streams[purpose] = random_stream(self.settings.seed, purpose)
        return self._streams[purpose]

    def memory(self, share: float) -> int:
        """That share of the memory budget, in bytes."""
        return int(share * self._budget_gb * 2**30)

    def has_room_for(self, size: int, share: float = 0.5) -> bool:
        return size <= self.memory(share)

    def require(self, size: int, purpose: str, advice: str = "", share: float = 0.5) -> None:
        """Raise NoPlan, before anything is allocated, if `size` bytes are over that share."""
        if not self.has_room_for(size, share):
            need = f"{purpose} would take {size / 2**30:.3g} GB"
            advice = f"; try {advice}" if advice else ""
            part = "half" if share == 0.5 else f"{share:.0%}"
            raise NoPlan(Status.FAILED, f"{need}, over {part} of {self._budget_name}{advice}")

    def close(self) -> None:
        """Let go of the threads and the solver's workspaces, which cycles would keep alive."""
        self.progress = Context.progress
        self.keep = Context.keep
        self.reusable = {}
        self.team.disband()

    def check(self) -> None:
        """Raise NoPlan if the solve has to stop. Solvers call it often, and after each kernel."""
        if (stop := self.signal.stop) == TIME_UP:
            raise NoPlan(Status.TIMEOUT, self.settings.timeout_reason)
        if stop == INTERRUPTED:
            raise NoPlan(Status.INTERRUPTED, "stopped by Ctrl-C")
        if stop == OUT_OF_MEMORY:
            raise NoPlan(Status.FAILED, f"the search filled its share of {self._budget_name}")
