"""The answer of a sweep over fleet sizes: the smallest size from which all larger ones keep up."""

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

    @property
    def lucky(self) -> list[int]:
        """The sizes that keep up though a larger one does not."""
        failing = max((size for size, passes in self.passes.items() if not passes), default=0)
        return [size for size, passes in self.passes.items() if passes and size < failing]


def size_fleet(case: Sequence[Group]) -> Sizing | None:
    """Judge groups that differ only in their robots. Return None if no run has got a verdict."""
    if not any(group.stats("keeps_up") for group in case):
        return None
    jobs = [job for group in case for job in group.jobs]
    by_seed = group_by(jobs, lambda job: setting(job, "seed"))
    passes_by_seed = {seed: _passes(by_seed[seed]) for seed in sorted(by_seed)}
    passes = _passes(jobs)
    return Sizing(
        passes=passes,
        answer=_answer(passes),
        answers_by_seed={seed: _answer(own) for seed, own in passes_by_seed.items() if own},
    )


def _passes(jobs: Iterable[JobRecord]) -> dict[int, bool]:
    """Return for each size whether all its runs keep up.

    A run that stalled, or never came to its end, does not. One that was too short is left out.
    """
    verdicts = defaultdict(list)
    for job in jobs:
        verdict = job.result.stats.get("keeps_up") if job.result.status == Status.SOLVED else False
        if verdict is not None and job.result.agents:
            verdicts[job.result.agents].append(verdict)
    return {size: all(verdicts[size]) for size in sorted(verdicts)}


def _answer(passes: Mapping[int, bool]) -> int | None:
    answer = None
    for size in sorted(passes, reverse=True):
        if not passes[size]:
            break
        answer = size
    return answer
