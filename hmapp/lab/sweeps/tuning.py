"""What a tuning sweeper aims for: the figures of `tune_for`, each with its direction."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from omegaconf import DictConfig, ListConfig

from hmapp.errors import InputError
from hmapp.lab.options.config import override_key
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.metrics import THE_MORE_THE_BETTER
from hmapp.lifelong.options import LIFELONG, ONE_SHOT
from hmapp.options import suggest
from hmapp.problem.status import Status

_ONLY_OF = {
    ONE_SHOT: (
        *("soc", "makespan", "moves", "cost_per_agent", "cost_over_lower_bound"),
        *("proven_lower_bound", "proven_gap", "first_plan_seconds", "best_known_gap"),
    ),
    LIFELONG: (
        *("throughput", "tasks_finished", "longest_task_steps", "stalled_since"),
        *("slowest_step_seconds", "preparation_seconds"),
        *("tasks_per_hour", "lead_time_mean", "lead_time_p95", "utilisation"),
    ),
}
_THE_MORE_THE_BETTER = (*THE_MORE_THE_BETTER, "tasks_finished", "solved", "proven_lower_bound")


@dataclass(frozen=True)
class Aim:
    figures: list[str]
    maximised: list[bool]
    is_list: bool

    @classmethod
    def of(cls, config: DictConfig, typed: Sequence[str]) -> Self:
        """Unless the user has given the sweeper's direction, this sets it."""
        sweeper, names = config.hydra.sweeper, config.tune_for
        if config.problem == LIFELONG and names == "soc" and "tune_for" not in _keys(typed):
            names = "throughput" if config.speed is None else "tasks_per_hour"
        direction = sweeper.get("direction")
        if isinstance(names, ListConfig):
            if not isinstance(direction, ListConfig) or len(direction) != len(names):
                fault = "tune_for lists figures, so hydra.sweeper.direction must list as many"
                raise InputError(fault)
            return cls([*map(str, names)], ["maximize" in str(way) for way in direction], True)
        is_given = "hydra.sweeper.direction" in _keys(config.hydra.overrides.hydra)
        if direction and names in _THE_MORE_THE_BETTER and not is_given:
            sweeper.direction = direction = "maximize"
        return cls([str(names)], ["maximize" in str(direction)], False)

    def check(self, problem: str) -> None:
        """Before any job runs. The names of a solver's own counts are known only after one."""
        for name in self.figures:
            if name not in _ONLY_OF[problem] and any(name in each for each in _ONLY_OF.values()):
                advice = f"try tune_for={_ONLY_OF[problem][0]}"
                raise InputError(f"tune_for={name} is no figure of problem={problem}; {advice}")

    def score(self, job: JobRecord) -> float | list[float]:
        scores = [_figure(job, *pair) for pair in zip(self.figures, self.maximised, strict=True)]
        return scores if self.is_list else scores[0]

    def __str__(self) -> str:
        pairs = zip(self.figures, self.maximised, strict=True)
        return " and ".join(f"the {'highest' if most else 'lowest'} {name}" for name, most in pairs)


def _keys(overrides: Sequence[str]) -> list[str]:
    return [override_key(str(word)) for word in overrides]


def _figure(job: JobRecord, name: str, is_maximised: bool) -> float:
    """A job without a plan is the worst there can be, however soon it gave up."""
    figures = job.result.metrics()
    if job.result.status != Status.SOLVED and name != "solved":
        return -math.inf if is_maximised else math.inf
    if name not in figures:
        advice = suggest(name, figures) or f"choose from {', '.join(figures)}"
        raise InputError(f"tune_for={name} is no figure of {job.info.name}; {advice}")
    return figures[name]
