"""Telling apart jobs that have the same options, because a file changed between two runs.

Such jobs get a further option in the report, with the values v1, v2 and so on. It is not stored.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hmapp.formats.job_folders import solution_files
from hmapp.lab.options.config import is_part_of
from hmapp.lab.records.documents import JobRecord
from hmapp.search.guidance.option import GUIDANCE

CONTENT = "map.content"  # as an option of the map, it gives each its own panel
CODE = "code"  # the version of the user's own; each is a series
WEIGHTS = "solver.guidance"


def spell_scenarios_alike(jobs: Sequence[JobRecord]) -> Iterator[JobRecord]:
    """Yield the jobs, with scenario=7 spelt as scenario=random-7 if another job spells it so."""
    named = {job.info.parameters.get("scenario") for job in jobs}
    for job in jobs:
        name = f"random-{job.info.parameters.get('scenario')}"
        yield _with(job, "scenario", name) if name in named else job


def mark_instance_versions(jobs: Sequence[JobRecord]) -> Sequence[JobRecord]:
    """Return the jobs, with the option CONTENT if any instance has two versions under one name."""
    seen: dict[str, list[bytes]] = defaultdict(list)
    numbers = []
    for job in jobs:
        contents = seen[map_options(job, "scenario", "seed", "agents")]
        content = instance_digest(job)
        if content and content not in contents:
            contents.append(content)
        numbers.append(contents.index(content) + 1 if content else 1)
    if max(numbers, default=1) == 1:
        return jobs
    return [_with(job, CONTENT, f"v{n}") for job, n in zip(jobs, numbers, strict=True)]


def mark_code_versions(jobs: Sequence[JobRecord]) -> Sequence[JobRecord]:
    """Return the jobs, with the option CODE on those whose own code has several versions.

    The oldest version is v1.
    """
    seen: dict[tuple[str, str], set[str]] = defaultdict(set)
    for job in jobs:
        for name, digest in (job.info.code_digests or {}).items():
            seen[job.result.solver, name].add(digest)

    def version(job: JobRecord) -> frozenset[tuple[str, str]]:
        """Return the digests of those of the job's files that have changed among the jobs."""
        digests = (job.info.code_digests or {}).items()
        return frozenset(pair for pair in digests if len(seen[job.result.solver, pair[0]]) > 1)

    names: dict[str, dict[object, str]] = defaultdict(dict)  # by solver, and then by version
    for job in filter(version, sorted(jobs, key=lambda job: job.info.started)):
        own = names[job.result.solver]
        own.setdefault(version(job), f"v{len(own) + 1}")
    return [_with(j, CODE, names[j.result.solver][version(j)]) if version(j) else j for j in jobs]


def has_own_weights(job: JobRecord) -> bool:
    """Whether one of our solvers was given a file of weights."""
    solver = job.info.options.get("solver", {})
    is_ours = str(solver.get("_target_")).startswith("hmapp.")
    return is_ours and solver.get("guidance", GUIDANCE[0]) not in GUIDANCE


def mark_weight_versions(jobs: Sequence[JobRecord]) -> Sequence[JobRecord]:
    """Return the jobs, with a version after the name of any file of weights that has several.

    The oldest version is v1.
    """
    numbers = {}
    seen: dict[str, list[list[str]]] = defaultdict(list)
    for job in sorted(filter(has_own_weights, jobs), key=lambda job: job.info.started):
        contents = seen[job.info.options["solver"]["guidance"]]
        content = job.info.input_digests[-1:]  # the weights are the last of a job's input files
        if content not in contents:
            contents.append(content)
        numbers[job.info.id] = contents.index(content) + 1
    if max(numbers.values(), default=1) == 1:
        return jobs
    return [
        _with(job, WEIGHTS, f"{job.info.parameters[WEIGHTS]} v{numbers[job.info.id]}")
        if job.info.id in numbers
        else job
        for job in jobs
    ]


def _with(job: JobRecord, option: str, value: str) -> JobRecord:
    """Return a copy of the job that has this value for the option."""
    return replace(job, info=replace(job.info, parameters=job.info.parameters | {option: value}))


def map_options(job: JobRecord, *others: str) -> str:
    """Return a key that is equal for jobs with the same options of the map, and these `others`."""
    options = sorted(job.info.parameters.items())
    return repr([pair for pair in options if is_part_of(pair[0], "map") or pair[0] in others])


def instance_digest(job: JobRecord) -> bytes | None:
    """Return a digest of the map and the agents in the job's folder, or None if it lacks them."""
    try:
        files = [file.read_bytes() for file in solution_files(job.folder)[:2]]
    except OSError:
        return None
    return hashlib.sha256(b"".join(files).replace(b"\r", b"")).digest()
