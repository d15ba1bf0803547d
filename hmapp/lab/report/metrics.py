"""The figures that reports show."""

from typing import NamedTuple

from hmapp.lab.records.documents import JobRecord
from hmapp.lifelong.options import LIFELONG


class Metric(NamedTuple):
    """How a figure of a job's result is shown."""

    heading: str
    places: int  # after the decimal point
    scale: float = 1  # from the stored unit to the heading's
    least: float = 0  # the lowest possible value, at which a confidence interval is cut off


SUCCESS_RATE = "success_rate"
RUNTIME = "solve_seconds"
STEP_TIME = "mean_step_seconds"
EXECUTED_OVER_PLANNED = "executed_over_planned"
ONE_SHOT_METRICS = {
    "cost_per_agent": Metric("cost per agent", 1),
    "cost_over_lower_bound": Metric("cost / lower bound", 3, least=1),
    "best_known_gap": Metric("over best known (%)", 2, scale=100, least=-100),
    "makespan": Metric("makespan", 1),
    "moves": Metric("moves", 0),
    RUNTIME: Metric("seconds", 3),
    "soc": Metric("sum of costs", 1),
    "sum_of_delays": Metric("sum of delays", 1),
    "sum_of_loss": Metric("sum of loss", 1),
    "executed_soc": Metric("sum of costs as executed", 1),
    "executed_makespan": Metric("makespan as executed", 1),
    EXECUTED_OVER_PLANNED: Metric("executed / planned", 3),
}
# Those of one-shot jobs with speed. No cost in seconds has the name of one in steps.
TIMED_METRICS = {
    "cost_per_agent_in_seconds": Metric("cost per robot (s)", 1),
    "cost_over_lower_bound": ONE_SHOT_METRICS["cost_over_lower_bound"],
    "makespan_in_seconds": Metric("makespan (s)", 1),
    RUNTIME: ONE_SHOT_METRICS[RUNTIME],
    "soc_in_seconds": Metric("sum of costs (s)", 1),
    "sum_of_delays_in_seconds": Metric("sum of delays (s)", 1),
    "executed_soc_in_seconds": Metric("sum of costs as executed (s)", 1),
    "executed_makespan_in_seconds": Metric("makespan as executed (s)", 1),
    EXECUTED_OVER_PLANNED: ONE_SHOT_METRICS[EXECUTED_OVER_PLANNED],
}
_AS_EXECUTED = (
    *("executed_soc", "executed_makespan"),
    *("executed_soc_in_seconds", "executed_makespan_in_seconds"),
)
LIFELONG_METRICS = {
    "throughput": Metric("tasks per step", 3),
    "tasks_finished": Metric("tasks", 0),
    "unfinished": Metric("unfinished", 0),
    "missed_deadlines": Metric("missed deadlines", 1),
    "longest_task_steps": Metric("longest task (steps)", 0),
    "collisions": Metric("collisions", 0),
    "late_steps": Metric("late steps", 0),
    STEP_TIME: Metric("planning a step (ms)", 1, scale=1000),
    "slowest_step_seconds": Metric("slowest step (s)", 3),
    "preparation_seconds": Metric("preparation (s)", 1),
}
SHIFT_METRICS = {
    "tasks_per_hour": Metric("orders an hour", 1),
    "lead_time_mean": Metric("mean lead time (s)", 1),
    "lead_time_p95": Metric("95% lead time (s)", 1),
    "on_time": Metric("on time (%)", 1, scale=100),
    "missed_deadlines": LIFELONG_METRICS["missed_deadlines"],
    "utilisation": Metric("utilisation (%)", 1, scale=100),
    "lowest_level": Metric("lowest level (%)", 0, scale=100),
    "charger_utilisation": Metric("chargers in use (%)", 0, scale=100),
    "tasks_finished": LIFELONG_METRICS["tasks_finished"],
    "unfinished": LIFELONG_METRICS["unfinished"],
}
METRICS = ONE_SHOT_METRICS | TIMED_METRICS | LIFELONG_METRICS | SHIFT_METRICS
# These have a column only where a job has them.
OPTIONAL = (
    *("best_known_gap", "collisions", "unfinished", "sum_of_loss", "on_time", STEP_TIME),
    *("missed_deadlines", "lowest_level", "charger_utilisation", EXECUTED_OVER_PLANNED),
    *_AS_EXECUTED,
)
NOT_ON_THE_TERMINAL = (  # to keep its table narrow
    *("soc", "sum_of_delays", "sum_of_loss", "soc_in_seconds", "sum_of_delays_in_seconds"),
    *_AS_EXECUTED,
)
THE_MORE_THE_BETTER = (SUCCESS_RATE, "throughput", "tasks_per_hour", "on_time")


def is_lifelong(job: JobRecord) -> bool:
    return job.info.parameters.get("problem") == LIFELONG


def is_league(job: JobRecord) -> bool:
    """Whether it ran a League problem. Only those take none of the options `tasks.*`."""
    return is_lifelong(job) and "tasks" in job.info.unused


def is_shift(job: JobRecord) -> bool:
    """Whether it is a lifelong run with `speed`, which is in seconds and not in steps."""
    return is_lifelong(job) and job.info.parameters.get("speed") is not None


def is_timed(job: JobRecord) -> bool:
    """Whether it is a one-shot job with `speed`, whose costs are seconds."""
    return not is_lifelong(job) and job.info.parameters.get("speed") is not None


def metrics_of(job: JobRecord) -> dict[str, Metric]:
    if is_shift(job):
        return SHIFT_METRICS
    if is_timed(job):
        return TIMED_METRICS
    return LIFELONG_METRICS if is_lifelong(job) else ONE_SHOT_METRICS


def compared_metrics(jobs: list[JobRecord]) -> list[str]:
    """Return the metrics by which one series of these jobs is better than another."""
    results = [job.result for job in jobs if not is_lifelong(job)]
    metrics = sorted({result.name_by_unit(result.objective) for result in results}, reverse=True)
    executed = [result for result in results if result.executed_soc is not None]
    metrics += sorted({result.name_by_unit(f"executed_{result.objective}") for result in executed})
    if metrics:
        metrics.append(RUNTIME)
    if any(is_lifelong(job) and not is_shift(job) for job in jobs):
        metrics.append("throughput")
    if any(map(is_shift, jobs)):
        metrics += ["tasks_per_hour", "lead_time_mean"]
    return metrics
