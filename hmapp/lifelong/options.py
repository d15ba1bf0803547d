"""The options of a lifelong run, apart from its parts so that start-up need not import those."""

from dataclasses import dataclass, replace
from typing import Any

from hmapp.options import check_choice, check_number, check_switch, check_whole
from hmapp.problem.limits import LONGEST_DWELL, MOST_SECONDS, MOST_TIMESTEPS
from hmapp.problem.robot import USUAL_WIDTH, Robot

ONE_SHOT, LIFELONG = PROBLEMS = ("one_shot", "lifelong")
FREE, TURNING = MOTIONS = ("free", "turning")
ERROR, HOLD, PIBT = ON_COLLISION = ("error", "hold", "pibt")
TICK_SECONDS = 0.1  # in the League of 2026
LEAST_SPEED = 0.001
USUAL_DURATION = 3600.0  # seconds, for tasks without end
FEWEST_EDGES = (
    "this solver plans in steps, so its robots take the ways of the fewest edges. "
    "Those of hmapp_plus take the quickest"
)


@dataclass(frozen=True, kw_only=True)
class Pace:
    steps: int = 1000
    step_time: float = 0.1
    step_work: int | None = None  # in place of the clock: expansions per step and thread
    on_collision: str = ERROR
    # Whether a planner that overruns its time or work costs the fleet a step. Otherwise the fleet
    # lets it finish. Unset, the problem decides.
    real_time: bool | None = None

    def __post_init__(self) -> None:
        check_whole("steps", self.steps, 1, MOST_TIMESTEPS)
        check_number("step_time", self.step_time, 0.001)
        check_choice("on_collision", self.on_collision, ON_COLLISION)
        if self.step_work is not None:
            check_whole("step_work", self.step_work, 1, 10**12)
        if self.real_time is not None:
            check_switch("real_time", self.real_time)

    def unless_set(self, *, real_time: bool) -> "Pace":
        """Return the pace with that `real_time`, unless the user has chosen."""
        return replace(self, real_time=real_time) if self.real_time is None else self

    @property
    def lets_finish(self) -> bool:
        return self.real_time is False


@dataclass(frozen=True, kw_only=True)
class ShiftOptions:
    """Those of a run in metres and seconds."""

    speed: float
    duration: float | None = None
    turn_time: float | None = None
    cell_size: float | None = None
    robot_width: float | None = None
    robot_length: float | None = None
    acceleration: float | None = None

    def __post_init__(self) -> None:
        _check_those_given(
            self,
            speed=(LEAST_SPEED, 1000),
            duration=(0.001, MOST_SECONDS),
            turn_time=(0, 3600),
            cell_size=(0.001, 1000),
            robot_width=(0.001, 1000),
            robot_length=(0.001, 1000),
            acceleration=(0.001, 1000),
        )

    def robot(self) -> Robot:
        """Return the robot that these options describe. Unless they say otherwise, it is square."""
        width = self.robot_width or USUAL_WIDTH
        return Robot(
            speed=self.speed,
            turn_time=self.turn_time or 0.0,
            width=width,
            length=self.robot_length or width,
            acceleration=self.acceleration,
        )


@dataclass(kw_only=True)
class TaskOptions:
    file: str | None = None
    stops: int = 1
    reveal: int = 2
    pool: float = 1.5
    rate: float | None = None  # of drawn orders, an hour
    dwell: float | None = None
    in_turn: bool | None = None  # set by assignment=none
    # For a table of orders whose header does not tell:
    id_column: str | None = None
    release_column: Any = None  # one column, or a list of a date's and a time's
    dwell_column: Any = None  # one column, or a list with one for each stop
    priority_column: str | None = None
    deadline_column: Any = None  # one column, or a list of a date's and a time's
    stop_columns: list[str] | None = None
    ignore_columns: list[str] | None = None
    time_format: str | None = None
    shift_start: str | None = None
    dwell_format: str | None = None
    priority_order: Any = None  # lowest_first, or a list with the most urgent first
    deadline_as: str | None = None
    deadline_format: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        check_whole("tasks.stops", self.stops, 1, 100)
        check_whole("tasks.reveal", self.reveal, 1, 100)
        check_number("tasks.pool", self.pool, 0.001, 100)
        _check_those_given(self, "tasks.", rate=(0.001, 1e9), dwell=(0, LONGEST_DWELL))
        if self.decimal is not None:
            check_choice("tasks.decimal", self.decimal, ("point", "comma"))


def _check_those_given(options: object, prefix: str = "", **ranges: tuple[float, float]) -> None:
    for name, (least, most) in ranges.items():
        if (value := getattr(options, name)) is not None:
            check_number(prefix + name, value, least, most)
