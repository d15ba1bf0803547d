"""Deciding what a set of jobs compares: its panels, its x axis, its series and its instances.

For example, `map=a,b solver=cbs,ecbs agents=10,20,30 seed=0,1` gives a panel for each map, the
agents along the x axis, a series for each solver, and two instances at each point.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from hmapp.lab.options.config import OUTPUT_OPTIONS, is_among, is_part_of
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.versions import CODE, WEIGHTS, has_own_weights
from hmapp.lifelong.options import LIFELONG
from hmapp.options import without_dust

_INSTANCE_KEYS = ("scenario", "seed", "map.seed")
# Options that change no figure. `lead_time_target` does: it decides whether a fleet keeps up.
_IGNORED = {"experiment", *OUTPUT_OPTIONS} - {"lead_time_target"}
# One-shot jobs that differ in one of these have different problems, so they never share a series.
_VARIANTS = ("motion", "goals", "speed", "delays")
_MOST_LONE_PANELS = 4  # with nothing else to plot against, more maps than this go along the x axis
_MOST_SIDE_BY_SIDE = 6  # values of the x option that may stand side by side, as solvers do
_NAMED_BY_VALUE = ("solver", "partition")  # a label says "ecbs", and not "solver=ecbs"

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


@dataclass(frozen=True)
class Grouping:
    """The part that each varied option plays in a report."""

    panels: list[str]  # the map's options; each combination of their values has its own panel
    x: str
    series: list[str]  # each combination of their values is one line
    instances: list[str]  # the options that choose an instance, for a map and number of agents
    drawn: list[str] = field(default_factory=list)  # those that a tuner drew anew for each job

    @property
    def keys(self) -> list[str]:
        return [*self.panels, *self.series, self.x, *self.instances, *self.drawn]

    def x_of(self, job: JobRecord) -> Any:
        """Return the job's x, or None if the option has no effect on it: it stands at every x."""
        return None if self.x in self.instances else setting(job, self.x)

    def map_and_agents(self, job: JobRecord) -> tuple[Any, ...]:
        """Return a key that is equal for the jobs whose figures are set side by side."""
        keys = [key for key in self.keys if is_part_of(key, "map")]
        return tuple(setting(job, key) for key in (*keys, "agents") if key not in self.instances)


def setting(job: JobRecord, key: str) -> Any:
    """The option's value, or None if it had no effect on this job."""
    return None if is_among(key, job.info.unused) else without_dust(job.info.parameters.get(key))


def group_by(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    parts: dict[Key, list[Item]] = {}
    for item in items:
        parts.setdefault(key(item), []).append(item)
    return parts


class _AxisMerit(NamedTuple):
    """How well an option serves as the x axis. The earlier fields count first."""

    is_ordered: bool  # it has several values, which are numbers or partitions
    affects_all_jobs: bool
    is_not_of_the_map: bool
    ordered_values: int
    is_agents: bool


def choose_grouping(jobs: Sequence[JobRecord], swept: Sequence[str]) -> Grouping:
    """Give each varied option its part. `swept` are those that the jobs' sweeps have varied."""
    varied = _varied_keys(jobs, swept)
    instances = [key for key in varied if key in _INSTANCE_KEYS]
    maps = [key for key in varied if is_part_of(key, "map") and key not in instances]
    # Where each map has its own length of run or of step, that is part of its instance.
    lengths = [key for key in varied if key in ("steps", "step_time")]
    instances += [key for key in lengths if _is_decided_by(jobs, key, maps)]
    map_decides_agents = _is_decided_by(jobs, "agents", maps)
    if "agents" not in varied and not map_decides_agents:  # each scenario has its own number
        instances.append("agents")
    others = [key for key in varied if key not in instances]
    values = {key: {setting(job, key) for job in jobs} for key in others}
    merits = {key: _merit(key, values[key]) for key in others}

    # Where each map has its own number of agents, that is no axis if another option is.
    has_axis = any(merits[key].is_ordered for key in others if key not in (*maps, "agents"))
    with_map = [*maps, "agents"] if has_axis and map_decides_agents and "agents" in others else maps
    # What goes with a label is part of what that names, and so is a version of the user's code.
    label = ["label"] if any(setting(job, "label") for job in jobs) else []
    named = {key for key in others if label and _is_decided_by(jobs, key, ["label", "solver"])}
    named = named - {"agents"} | {CODE}
    axes = [key for key in others if key in maps or key not in (*with_map, *named)]
    if None in values.get("speed", ()):  # a job in steps must not stand at every speed
        axes = [key for key in axes if key != "speed"]
    x = max(axes, key=lambda key: merits[key], default="solver")
    if is_part_of(x, "map") and not merits[x].is_ordered and len(values[x]) <= _MOST_LONE_PANELS:
        x = "solver"
    panels = [key for key in with_map if key != x]
    series = [key for key in others if key != x and key not in panels]
    # An option that a tuner drew anew for each job would make a series of every job.
    is_tuned = len(values.get(x, ())) == len(jobs) > _MOST_LONE_PANELS
    drawn = [key for key in series if is_tuned and len(values[key]) == len(jobs)]
    drawn = [key for key in drawn if all(type(value) is float for value in values[key])]
    series = sorted((key for key in series if key not in drawn), key=lambda key: key != "solver")
    return Grouping(panels, x, series + label, instances, drawn)


def _merit(key: str, values: set[Any]) -> _AxisMerit:
    given = values - {None}
    is_ordered = len(given) > 1 and (key == "partition" or are_numbers(given))
    count = len(given) if is_ordered else 0
    is_of_the_map = is_part_of(key, "map")
    return _AxisMerit(is_ordered, given == values, not is_of_the_map, count, key == "agents")


def are_numbers(values: Iterable[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)  # a bool is none


def grouping_by_agents(grouping: Grouping, jobs: Sequence[JobRecord]) -> Grouping:
    """Return the grouping that sets the series side by side on one map and number of agents.

    Its x is the agents, unless another option is swept for several series, or has many values.
    """
    series = list(dict.fromkeys(["solver", *(key for key in grouping.series if key != "agents")]))
    by_agents = replace(grouping, x="agents", series=series)
    if is_part_of(grouping.x, "map"):
        return replace(by_agents, panels=[*grouping.panels, grouping.x])
    if grouping.x in ("solver", "agents"):
        return by_agents
    has_few_values = _count_combinations(jobs, [grouping.x]) <= _MOST_SIDE_BY_SIDE
    if has_few_values and _count_combinations(jobs, series) == 1:
        return replace(by_agents, series=[*series, grouping.x])
    return grouping


def _is_decided_by(jobs: Sequence[JobRecord], key: str, others: Sequence[str]) -> bool:
    """Whether jobs that agree in the `others` options always agree in `key` too."""
    return _count_combinations(jobs, others) == _count_combinations(jobs, [*others, key])


def _count_combinations(jobs: Sequence[JobRecord], keys: Sequence[str]) -> int:
    return len({tuple(setting(job, key) for key in keys) for job in jobs})


def _varied_keys(jobs: Sequence[JobRecord], swept: Sequence[str]) -> list[str]:
    """Return the options that tell the jobs apart.

    Those are the ones that the user set and that differ, and then any other whose differences these
    do not explain.
    """
    swept = [*swept, *sorted({key for job in jobs for key in job.info.overridden})]
    every = {key for job in jobs for key in job.info.parameters}
    ranked = sorted(every, key=lambda key: ("." in key, key not in ("map", "solver"), key))
    varied: list[str] = []
    for key in dict.fromkeys([*swept, *ranked]):
        explains_more = not _is_decided_by(jobs, key, varied) and _has_several_values(jobs, key)
        differs = len({setting(job, key) for job in jobs} - {None}) > 1
        if key not in _IGNORED and (explains_more or (key in swept and differs)):
            varied.append(key)
    one_shot = [job for job in jobs if job.info.parameters.get("problem") != LIFELONG]
    variants = [key for key in _VARIANTS if _count_combinations(one_shot, [key]) > 1]
    if len({has_own_weights(job) for job in jobs}) > 1:  # or the names would hide who was guided
        variants.append(WEIGHTS)
    return [*dict.fromkeys([*varied, *variants])]


def _has_several_values(jobs: Sequence[JobRecord], key: str) -> bool:
    """Whether the option really differs among the jobs.

    It does not count that jobs from before the option existed lack it, nor that two solvers each
    have their own option of that name.
    """
    having = [job.info.parameters for job in jobs if key in job.info.parameters]
    owners = [own["solver"] if is_part_of(key, "solver") and "." in key else None for own in having]
    values = {(owner, own[key]) for owner, own in zip(owners, having, strict=True)}
    return len(values) > len({*owners})


def describe(job: JobRecord, keys: Sequence[str]) -> str:
    """A short label such as "hmapp 3x3 w=1.5"."""
    settings = ((key, setting(job, key)) for key in keys)
    return " ".join(
        str(value) if key in _NAMED_BY_VALUE else f"{key}={value}"
        for key, value in settings
        if value is not None
    )


def series_namer(jobs: Sequence[JobRecord], keys: Sequence[str]) -> Callable[[JobRecord], str]:
    """Return a function that names a job's series after the options `keys`.

    A job with a label is named by that, followed only by the options that differ among the jobs
    with the same label.
    """
    keys = [key for key in dict.fromkeys(["solver", *keys]) if key != "label"]
    tails = {}  # by label, the options that must follow it
    for label in {setting(job, "label") for job in jobs} - {None, ""}:
        labelled = [j for j in jobs if (setting(j, "label") or setting(j, "solver")) == label]
        tails[label] = [key for key in keys if _count_combinations(labelled, [key]) > 1]
    if tails:  # what sets only the labelled jobs apart need not burden the names of the others
        solvers = {setting(job, "solver") for job in jobs}
        plain = [job for job in jobs if setting(job, "label") in (None, "", *solvers)]
        keys = [key for key in keys if key == "solver" or _count_combinations(plain, [key]) > 1]

    def name(job: JobRecord) -> str:
        label = setting(job, "label")
        return f"{label} {describe(job, tails[label])}".strip() if label else describe(job, keys)

    return name
