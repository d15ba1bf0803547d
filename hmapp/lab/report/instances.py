"""Which jobs of a report are runs on one instance."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.grouping import Grouping, group_by, setting
from hmapp.lab.report.metrics import is_league, is_lifelong, is_shift
from hmapp.lab.report.versions import instance_digest, map_options

# The values of `Grouping.instances`, which tell apart the instances of one map and size.
Instance = tuple[Any, ...]


def instance_namer(
    jobs: Sequence[JobRecord], grouping: Grouping
) -> Callable[[JobRecord], Instance]:
    """Return a function that gives a job's instance.

    Jobs that differ only in a seed that draws nothing are repeats on one instance.
    """
    families = group_by(jobs, _family) if "seed" in grouping.instances else {}
    repeated = {family for family, members in families.items() if not _seed_draws(members)}

    def instance_of(job: JobRecord) -> Instance:
        left_out = "seed" if repeated and _family(job) in repeated else None
        return tuple(None if key == left_out else setting(job, key) for key in grouping.instances)

    return instance_of


def _family(job: JobRecord) -> str:
    """Jobs of one family have the same map and scenario, as far as their options tell."""
    return map_options(job, "scenario")


def _seed_draws(family: Sequence[JobRecord]) -> bool:
    """Whether the seed draws the map, the agents, the tasks or the delays of these jobs."""
    if lifelong := [job for job in family if is_lifelong(job)]:
        return any(_draws_tasks_or_delays(job) or _draws_starts(job) for job in lifelong)
    # A map's file may list its own agents, so the stored instances know best.
    digests: dict[int | None, dict[int, bytes]] = defaultdict(dict)
    for job in family:
        by_seed = digests[job.result.agents]
        if setting(job, "seed") not in by_seed and (digest := instance_digest(job)):
            by_seed[setting(job, "seed")] = digest
            if len({*by_seed.values()}) > 1:
                return True
    are_alike = any(len(by_seed) > 1 for by_seed in digests.values())
    return not are_alike and setting(family[0], "scenario") is None


def _draws_tasks_or_delays(job: JobRecord) -> bool:
    has_listed_tasks = is_league(job) or setting(job, "tasks.file") is not None
    return not has_listed_tasks or setting(job, "delays") not in (None, "none")


def _draws_starts(job: JobRecord) -> bool:
    """The seed even shuffles the parking places of a run with speed, since robots have bodies."""
    return is_shift(job) and setting(job, "scenario") is None and setting(job, "robot_width") != 0
