"""Deciding what a set of jobs compares: its panels, its x axis, its series and its instances."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hmapp.lab.options.config import OUTPUT_OPTIONS, is_among, is_part_of
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.namesakes import CODE
from hmapp.options import without_dust

_INSTANCE_KEYS = ("scenario", "seed", "map.seed")
_WITHOUT_BEARING = ("experiment", *OUTPUT_OPTIONS)
_MOST_LONE_PANELS = 4  # with nothing else to plot against, more maps than this go along the x axis
_MOST_RIVALS = 6  # values of the x option that may stand side by side, as solvers do
_SPEAK_FOR_THEMSELVES = ("solver", "partition")


@dataclass(frozen=True)
class Layout:
    panels: list[str]  # the map's options
    x: str
    series: list[str]
    instances: list[str]

    @property
    def keys(self) -> list[str]:
        return [*self.panels, *self.series, self.x, *self.instances]


def setting(job: JobRecord, key: str) -> Any:
    """The option's value, or None if it had no effect on this job."""
    return None if is_among(key, job.info.unused) else without_dust(job.info.parameters.get(key))


def choose_layout(jobs: Sequence[JobRecord], swept: Sequence[str]) -> Layout:
    varied = _varied_keys(jobs, swept)
    instances = [key for key in varied if key in _INSTANCE_KEYS]
    maps = [key for key in varied if is_part_of(key, "map") and key not in instances]
    # Where each map has its own length of run or of step, that is part of its instance.
    instances += [
        key for key in varied if key in ("steps", "step_time") and _follows(jobs, key, maps)
    ]
    others = [key for key in varied if key not in instances]
    values = {key: {setting(job, key) for job in jobs} for key in others}

    def merit(key: str) -> tuple[bool, bool, bool, int, bool]:
        given = values[key] - {None}
        ordered = key == "partition" or all(type(value) in (int, float) for value in given)
        ordered = ordered and len(given) > 1
        universal = given == values[key]
        return ordered, universal, not is_part_of(key, "map"), len(given) * ordered, key == "agents"

    # Where each map has its own number of agents, that is no axis if another option is.
    has_axis = any(merit(key)[0] for key in others if key not in (*maps, "agents"))
    tied = has_axis and _follows(jobs, "agents", maps)
    with_map = [*maps, *["agents"] * (tied and "agents" in others)]
    # What goes with a label is part of what that names, and so is a version of the user's code.
    is_labelled = any(setting(job, "label") for job in jobs)
    named = {key for key in others if is_labelled and _follows(jobs, key, ["label", "solver"])}
    named = named - {"agents"} | {CODE}
    axes = [key for key in others if key in maps or key not in (*with_map, *named)]
    x = max(axes, key=merit, default="solver")
    if is_part_of(x, "map") and not merit(x)[0] and len(values[x]) <= _MOST_LONE_PANELS:
        x = "solver"
    panels = [key for key in with_map if key != x]
    series = [key for key in others if key != x and key not in panels]
    # An option that a tuner drew anew for each job would make a series of every job.
    drawn = [
        key
        for key in series
        if len(values[key]) == len(values.get(x, ())) == len(jobs) > _MOST_LONE_PANELS
    ]
    drawn = [key for key in drawn if all(type(value) is float for value in values[key])]
    series = sorted((key for key in series if key not in drawn), key=lambda key: key != "solver")
    return Layout(panels, x, series + ["label"] * is_labelled, instances + drawn)


def layout_by_agents(layout: Layout, jobs: Sequence[JobRecord]) -> Layout:
    """For setting series side by side on one map and number of agents.

    Its x is the agents, unless another option is swept for several series, or has many values.
    """
    rivals = list(dict.fromkeys(["solver", *(key for key in layout.series if key != "agents")]))
    if is_part_of(layout.x, "map"):
        return Layout([*layout.panels, layout.x], "agents", rivals, layout.instances)
    if layout.x in ("solver", "agents"):
        return Layout(layout.panels, "agents", rivals, layout.instances)
    if _kinds(jobs, rivals) == 1 and _kinds(jobs, [layout.x]) <= _MOST_RIVALS:
        return Layout(layout.panels, "agents", [*rivals, layout.x], layout.instances)
    return layout


def _follows(jobs: Sequence[JobRecord], key: str, others: Sequence[str]) -> bool:
    return _kinds(jobs, others) == _kinds(jobs, [*others, key])


def _kinds(jobs: Sequence[JobRecord], keys: Sequence[str]) -> int:
    return len({tuple(setting(job, key) for key in keys) for job in jobs})


def _varied_keys(jobs: Sequence[JobRecord], swept: Sequence[str]) -> list[str]:
    """The options that were set and differ, and any other that those leave unexplained."""
    swept = [*swept, *(key for job in jobs for key in job.info.overridden)]
    every = dict.fromkeys(key for job in jobs for key in job.info.parameters)
    ranked = sorted(every, key=lambda key: ("." in key, key not in ("map", "solver")))
    varied: list[str] = []
    for key in dict.fromkeys([*swept, *ranked]):
        explains_more = not _follows(jobs, key, varied)
        differs = len({setting(job, key) for job in jobs} - {None}) > 1
        # Jobs from before an option's time lack it, which alone makes no difference.
        values = {job.info.parameters[key] for job in jobs if key in job.info.parameters}
        explains_more &= len(values) > 1
        if key not in _WITHOUT_BEARING and (explains_more or (key in swept and differs)):
            varied.append(key)
    return varied


def describe(job: JobRecord, keys: Sequence[str]) -> str:
    """A short label such as "hmapp 3x3 w=1.5"."""
    settings = ((key, setting(job, key)) for key in keys)
    return " ".join(
        str(value) if key in _SPEAK_FOR_THEMSELVES else f"{key}={value}"
        for key, value in settings
        if value is not None
    )


def series_namer(jobs: Sequence[JobRecord], keys: Sequence[str]) -> Callable[[JobRecord], str]:
    """A label stands for all the options, but for those that differ among the jobs that have it."""
    keys, tails = [key for key in dict.fromkeys(["solver", *keys]) if key != "label"], {}
    for label in {setting(job, "label") for job in jobs} - {None, ""}:
        namesakes = [j for j in jobs if (setting(j, "label") or setting(j, "solver")) == label]
        tails[label] = [key for key in keys if _kinds(namesakes, [key]) > 1]

    def name(job: JobRecord) -> str:
        label = setting(job, "label")
        return f"{label} {describe(job, tails[label])}".strip() if label else describe(job, keys)

    return name
