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

# The figures that only one kind of problem has, with its usual one first.
_ONLY_OF = {
    ONE_SHOT: (
        *("soc", "makespan", "moves", "cost_per_agent", "cost_over_lower_bound"),
        *("sum_of_delays", "sum_of_loss", "executed_soc", "executed_makespan"),
        *("proven_lower_bound", "proven_gap", "first_plan_seconds", "best_known_gap"),
    ),
    LIFELONG: (
        *("throughput", "tasks_finished", "longest_task_steps", "stalled_since"),
        *("mean_step_seconds", "slowest_step_seconds", "preparation_seconds"),
        *("tasks_per_hour", "lead_time_mean", "lead_time_p95", "utilisation"),
    ),
}
_THE_MORE_THE_BETTER = (*THE_MORE_THE_BETTER, "tasks_finished", "solved", "proven_lower_bound")


@dataclass(frozen=True)
class TuningTarget:
    """The figures to tune for."""

    figures: list[str]
    maximised: list[bool]  # for each figure
    is_list: bool  # whether the sweeper expects a list of scores, even of one

    @classmethod
    def of(cls, config: DictConfig, typed: Sequence[str]) -> Self:
        """Read the target from `tune_for`, and set the sweeper's direction unless it is given."""
        sweeper = config.hydra.sweeper
        names = config.tune_for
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
        """Refuse a figure that belongs to the other kind of problem, before any job runs.

        Other unknown names pass, since a solver's own counts are known only after a job.
        """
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
    """Return the job's score. Without a plan it is the worst, however soon the job gave up."""
    figures = job.result.metrics()
    if not job.result.status.has_figures and name != "solved":
        return -math.inf if is_maximised else math.inf
    if name not in figures:
        advice = suggest(name, figures) or f"choose from {', '.join(figures)}"
        raise InputError(f"tune_for={name} is no figure of {job.info.name}; {advice}")
    return figures[name]
