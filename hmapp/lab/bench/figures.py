"""A benchmark's medians and ratios."""

import itertools
import statistics
from collections.abc import Sequence

from hmapp.lab.bench.runs import Benchmark, Run
from hmapp.lab.report.grouping import group_by
from hmapp.lab.report.tables import Row
from hmapp.views.charts import Chart, Point

METHOD = (
    "Figures are medians over the repeats, and are left out unless every repeat solved.",
    "Seconds: for hmapp's solvers solve_seconds, from the loaded instance to the plan; for another "
    "program its whole process, which includes reading the instance and writing the plan.",
    "Whole process: all of an hmapp command, with start-up, loading kernels, validating and files.",
    "Memory: the largest resident size sampled, of hmapp's process or of the other program's.",
)

_PLACES = {"seconds": 3, "first plan": 3, "whole process": 2, "cost / lower bound": 3, "MB": 0}


def measurements(run: Run) -> dict[str, float]:
    """Return the run's figures by their headings, or none if it found no plan."""
    if run.result is None:
        return {"whole process": run.wall_seconds}
    metrics = run.result.metrics()
    if not metrics["solved"]:
        return {}
    found = {"soc": metrics["soc"], "cost / lower bound": metrics["cost_over_lower_bound"]}
    if "process_seconds" in metrics:
        return found | {"seconds": metrics["process_seconds"], "MB": metrics["process_memory_mb"]}
    if metrics["first_plan_seconds"] < metrics["solve_seconds"]:
        found["first plan"] = metrics["first_plan_seconds"]
    found["whole process"] = run.wall_seconds
    return found | {"seconds": metrics["solve_seconds"], "MB": metrics["peak_memory_mb"]}


def medians(runs: Sequence[Run]) -> dict[tuple[str, str], dict[str, float]]:
    """Return, by instance and contender, the median of each figure that all the repeats have."""
    found = {}
    for pair, own in group_by(runs, lambda run: (run.instance, run.contender)).items():
        repeats = [measurements(run) for run in own]
        names = [name for name in repeats[0] if all(name in repeat for repeat in repeats)]
        found[pair] = {name: statistics.median(each[name] for each in repeats) for name in names}
    return found


def median_rows(runs: Sequence[Run]) -> list[Row]:
    return [
        {"map": instance, "solver": contender}
        | {n: f"{found[n]:.{places}f}" if n in found else "" for n, places in _PLACES.items()}
        | ({} if found else {"seconds": "unsolved"})
        for (instance, contender), found in medians(runs).items()
    ]


def ratio_rows(runs: Sequence[Run], benchmark: Benchmark) -> list[Row]:
    found = medians(runs)
    rows = []
    for (ours, theirs), instance in itertools.product(benchmark.ratios, benchmark.instances):
        one, other = found.get((instance, ours)), found.get((instance, theirs))
        if one and other:
            row = {"map": instance, "solver": ours, "against": theirs}
            row["times as fast"] = f"{other['seconds'] / one['seconds']:.1f}"
            first = one.get("first plan")
            row["to its first plan"] = f"{other['seconds'] / first:.1f}" if first else ""
            row["cost / theirs"] = f"{one['soc'] / max(other['soc'], 1):.3f}"
            rows.append(row)
    return rows


def per_step_chart(runs: Sequence[Run]) -> Chart:
    """Chart the time and memory for each step of the plan, against the number of agents.

    Those numbers grow by factors, so they are given as text, which spaces them evenly.
    """
    points = []
    solved = [(run, run.result) for run in runs if run.result and run.result.soc]
    for panel, name, unit in (("microseconds", "seconds", 1e6), ("bytes", "MB", 2**20)):
        samples: dict[tuple[str, str, str], list[float]] = {}
        for run, result in solved:
            found = measurements(run)
            key = run.contender, result.solver, f"{result.agents:,}"
            samples.setdefault(key, []).append(unit * found[name] / found["soc"])
        for key, values in samples.items():
            spread = (min(values), max(values)) if len(values) > 1 else None
            points.append(Point(panel, *key, values, False, spread))
    return Chart("agents", "per step of the plan", points, logarithmic=True, spread="least to most")
