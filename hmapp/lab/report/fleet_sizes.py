"""The answer of a sweep over fleet sizes: the smallest size from which all larger ones keep up.

With batteries, any chargers are too few for some fleet. That such a fleet fails does not show that
a smaller one was lucky, so the largest sizes are left out if they fail for want of chargers.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.grouping import group_by, setting
from hmapp.lab.report.summary import Group
from hmapp.problem.status import Status


@dataclass(frozen=True, kw_only=True)
class Sizing:
    # For each size that was judged, from the smallest up, whether it keeps up in each of its runs.
    passes: dict[int, bool]
    answer: int | None  # None if the largest size does not keep up
    answers_by_seed: dict[int, int | None]  # from the runs of that seed alone
    short_of_chargers: list[int]  # the largest sizes, which are left out of all the above

    @property
    def reliable(self) -> list[int]:
        """The sizes from the answer on."""
        return [size for size in self.passes if self.answer and size >= self.answer]

    @property
    def lucky(self) -> list[int]:
        """The sizes that keep up though a larger one does not."""
        failing = max((size for size, passes in self.passes.items() if not passes), default=0)
        return [size for size, passes in self.passes.items() if passes and size < failing]


def size_fleet(case: Sequence[Group]) -> Sizing | None:
    """Judge groups that differ only in their robots. Return None if no run has got a verdict."""
    return size_runs([job for group in case for job in group.jobs])


def size_runs(jobs: Sequence[JobRecord]) -> Sizing | None:
    """Judge jobs that differ only in their robots and seeds, as `size_fleet` does."""
    # Running flat is a verdict on any run, but alone it does not tell whether the others keep up.
    lasting = [job for job in jobs if not job.result.stats.get("ran_flat")]
    if not any("keeps_up" in job.result.stats for job in lasting or jobs):
        return None
    short = _short_of_chargers(jobs)
    jobs = [job for job in jobs if job.result.agents not in short]
    by_seed = group_by(jobs, lambda job: setting(job, "seed"))
    passes_by_seed = {seed: _passes(by_seed[seed]) for seed in sorted(by_seed)}
    passes = _passes(jobs)
    return Sizing(
        passes=passes,
        answer=least_from_which_all_pass(passes),
        answers_by_seed={
            seed: least_from_which_all_pass(own) for seed, own in passes_by_seed.items() if own
        },
        short_of_chargers=short,
    )


def verdict_of(job: JobRecord) -> bool | None:
    """Whether the run keeps up, or None if it was too short to tell.

    A run that stalled, or never came to its end, does not.
    """
    verdict = job.result.stats.get("keeps_up") if job.result.status == Status.SOLVED else False
    return None if verdict is None else bool(verdict)


def _passes(jobs: Iterable[JobRecord]) -> dict[int, bool]:
    """Return for each size whether all its runs keep up. Those without a verdict are left out."""
    verdicts = defaultdict(list)
    for job in jobs:
        if (verdict := verdict_of(job)) is not None and job.result.agents:
            verdicts[job.result.agents].append(verdict)
    return {size: all(verdicts[size]) for size in sorted(verdicts)}


def _short_of_chargers(jobs: Sequence[JobRecord]) -> list[int]:
    """Return the largest sizes, for as far down as each fails for want of chargers."""
    wanting = {job.result.agents for job in jobs if _lacks_chargers(job)}
    return sorted(itertools.takewhile(wanting.__contains__, reversed(_passes(jobs))))


def _lacks_chargers(job: JobRecord) -> bool:
    """Whether the run fails, and has too few chargers or a robot that ran flat outside a jam."""
    stats = job.result.stats
    if "too_few_chargers" in stats:
        return verdict_of(job) is False
    return bool(
        stats.get("ran_flat") and job.result.stalled_since == int(stats["simulated_seconds"])
    )


def least_from_which_all_pass(passes: Mapping[int, bool]) -> int | None:
    answer = None
    for size in sorted(passes, reverse=True):
        if not passes[size]:
            break
        answer = size
    return answer
