"""The figures that reports show."""

from typing import NamedTuple

from hmapp.lab.records.documents import JobRecord
from hmapp.lifelong.options import LIFELONG


class Metric(NamedTuple):
    heading: str
    places: int
    scale: float = 1
    least: float = 0  # that it can be, where its confidence interval is cut off


SUCCESS_RATE = "success_rate"
ONE_SHOT_METRICS = {
    "cost_per_agent": Metric("cost per agent", 1),
    "cost_over_lower_bound": Metric("cost / lower bound", 3, least=1),
    "best_known_gap": Metric("over best known (%)", 2, scale=100, least=-100),
    "makespan": Metric("makespan", 1),
    "moves": Metric("moves", 0),
    "solve_seconds": Metric("seconds", 3),
}
LIFELONG_METRICS = {
    "throughput": Metric("tasks per step", 3),
    "tasks_finished": Metric("tasks", 0),
    "unfinished": Metric("unfinished", 0),
    "longest_task_steps": Metric("longest task (steps)", 0),
    "collisions": Metric("collisions", 0),
    "late_steps": Metric("late steps", 0),
    "slowest_step_seconds": Metric("slowest step (s)", 3),
    "preparation_seconds": Metric("preparation (s)", 1),
}
SHIFT_METRICS = {
    "tasks_per_hour": Metric("orders an hour", 1),
    "lead_time_mean": Metric("mean lead time (s)", 1),
    "lead_time_p95": Metric("95% lead time (s)", 1),
    "utilisation": Metric("utilisation (%)", 1, scale=100),
    "tasks_finished": LIFELONG_METRICS["tasks_finished"],
    "unfinished": LIFELONG_METRICS["unfinished"],
}
METRICS = ONE_SHOT_METRICS | LIFELONG_METRICS | SHIFT_METRICS | {"soc": Metric("sum of costs", 0)}
# They have a column only where a job has them.
OPTIONAL = ("best_known_gap", "collisions", "unfinished")
THE_MORE_THE_BETTER = (SUCCESS_RATE, "throughput", "tasks_per_hour")


def is_lifelong(job: JobRecord) -> bool:
    return job.info.parameters.get("problem") == LIFELONG


def is_shift(job: JobRecord) -> bool:
    return job.info.parameters.get("speed") is not None


def metrics_of(job: JobRecord) -> dict[str, Metric]:
    if is_shift(job):
        return SHIFT_METRICS
    return LIFELONG_METRICS if is_lifelong(job) else ONE_SHOT_METRICS


def compared_metrics(jobs: list[JobRecord]) -> list[str]:
    """Those by which one series is better than another."""
    one_shot = [job for job in jobs if not is_lifelong(job)]
    objectives = sorted({job.result.objective for job in one_shot}, reverse=True)
    return (
        objectives
        + ["solve_seconds"] * bool(one_shot)
        + ["throughput"] * any(is_lifelong(job) and not is_shift(job) for job in jobs)
        + ["tasks_per_hour", "lead_time_mean"] * any(map(is_shift, jobs))
    )
