"""The options of a lifelong run, apart from its parts so that start-up need not import those."""

from dataclasses import dataclass

from hmapp.options import check_choice, check_number, check_whole
from hmapp.problem.limits import MOST_TIMESTEPS

ONE_SHOT, LIFELONG = PROBLEMS = ("one_shot", "lifelong")
FREE, TURNING = MOTIONS = ("free", "turning")
ERROR, HOLD = ON_COLLISION = ("error", "hold")
TICK_SECONDS = 0.1  # in the League of 2026


@dataclass(frozen=True, kw_only=True)
class Pace:
    steps: int = 1000
    step_time: float = 0.1
    step_work: int | None = None  # in place of the clock: expansions per step and thread
    on_collision: str = ERROR

    def __post_init__(self) -> None:
        check_whole("steps", self.steps, 1, MOST_TIMESTEPS)
        check_number("step_time", self.step_time, 0.001)
        check_choice("on_collision", self.on_collision, ON_COLLISION)
        if self.step_work is not None:
            check_whole("step_work", self.step_work, 1, 10**12)


@dataclass(kw_only=True)
class TaskOptions:
    file: str | None = None
    stops: int = 1
    reveal: int = 2
    pool: float = 1.5

    def __post_init__(self) -> None:
        check_whole("tasks.stops", self.stops, 1, 100)
        check_whole("tasks.reveal", self.reveal, 1, 100)
        check_number("tasks.pool", self.pool, 0.001, 100)
