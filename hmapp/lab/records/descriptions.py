"""The line that the terminal shows for a job that has ended."""

from hmapp.lab.records.documents import ERROR_FILE, SECONDS, JobRecord, JobResult
from hmapp.problem.one_shot.proofs import OBJECTIVE_NAMES, describe_gap
from hmapp.problem.status import Status
from hmapp.wording import count_of


def describe_job(job: JobRecord) -> str:
    result = job.result
    if result.tasks_finished is not None:
        clauses = _of_lifelong_run(result)
    elif result.status == Status.SOLVED:
        clauses = _of_plan(result)
        if job.info.interrupted:
            clauses.append("cut short by Ctrl-C")
    else:
        clauses = [f"{result.status}: {result.reason}"]
        bound = result.proven_lower_bound
        if result.status == Status.TIMEOUT and bound not in (None, result.soc_lower_bound):
            clauses.append(f"none has {OBJECTIVE_NAMES[result.objective]} under {bound}")
    if result.status == Status.ERROR and (job.folder / ERROR_FILE).exists():
        clauses.append(f"see {job.folder.name}/{ERROR_FILE}")
    return f"{job.info.name}: {'; '.join(clauses)}"


def _of_plan(result: JobResult) -> list[str]:
    clauses = [
        f"solved in {result.solve_seconds:.2f} s, sum of costs {_cost(result, result.soc)} "
        f"({result.metrics()['cost_over_lower_bound']:.3f} times the lower bound), "
        f"makespan {_cost(result, result.makespan)}"
    ]
    # A gap to the mere distances would only repeat that ratio.
    if (gap := result.proven_gap) is not None and (gap == 0 or result.has_raised_bound):
        clauses.append(describe_gap(gap, result.objective))
    if result.executed_soc is not None:
        soc, makespan = _cost(result, result.executed_soc), _cost(result, result.executed_makespan)
        clauses.append(f"as executed with delays, sum of costs {soc}, makespan {makespan}")
    if result.best_known_soc is not None:
        clauses.append(f"the best known is {result.best_known_soc}")
    if loosened := result.stats.get("loosened_w"):
        clauses.append(f"restarts raised w to {loosened}")
    if result.stats.get("partition_method") == "bisection":
        clauses.append("regions by bisection, since METIS is not installed")
    return clauses


def _cost(result: JobResult, cost: float | None) -> str:
    return f"{cost:,.1f} s" if result.cost_unit == SECONDS else str(cost)


def _of_lifelong_run(result: JobResult) -> list[str]:
    stats = result.stats
    tasks = count_of(result.tasks_finished, "task")
    if result.tasks_per_hour is None:
        unit = "steps"
        clauses = [f"{tasks} in {stats['steps_taken']} steps, {result.throughput:.3f} a step"]
        if result.mean_step_seconds is not None:
            clauses.append(f"planning took {1000 * result.mean_step_seconds:,.1f} ms a step")
    else:
        unit = "s"
        seconds = stats["simulated_seconds"]
        clauses = [f"{tasks} in {seconds:,.0f} s, {result.tasks_per_hour:,.1f} an hour"]
    if unfinished := stats.get("unfinished"):
        clauses.append(f"{unfinished} unfinished")
    if "deadlines" in stats:
        judged = count_of(stats["deadlines"], "deadline")
        clauses.append(f"{stats['missed_deadlines']:,} of {judged} missed")
    if result.lead_time_mean is not None:
        clauses.append(f"mean lead time {result.lead_time_mean:,.1f} {unit}")
    if result.utilisation is not None:
        clauses.append(f"utilisation {result.utilisation:.0%}")
    if late_steps := stats.get("late_steps"):
        clauses.append(f"all waited for the planner in {late_steps}")
    if collisions := stats.get("collisions"):
        clauses.append(f"collisions held agents {collisions} times")
    if "on_time" in stats:
        clauses.append(
            f"{stats['on_time']:.1%} of the orders within {stats['lead_time_target']:,.0f} s"
        )
    if "stall" in stats:
        clauses.append(stats["stall"])
    if "too_few_chargers" in stats and not stats["ran_flat"]:
        clauses.append("too few chargers to go on for ever")
    if not result.status.has_figures:
        clauses.append(f"{result.status}: {result.reason}")
    return clauses
