"""Telling apart jobs that have the same options, because a file changed between two runs."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from hmapp.lab.options.config import is_part_of
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.records.job_files import solution_files

CONTENT = "map.content"  # as an option of the map, it gives each its own panel
CODE = "code"  # the version of the user's own; each is a series


def spell_scenarios_alike(jobs: Sequence[JobRecord]) -> Sequence[JobRecord]:
    """scenario=7 is scenario=random-7."""
    named = {job.info.parameters.get("scenario") for job in jobs}
    fuller = (f"random-{job.info.parameters.get('scenario')}" for job in jobs)
    return [
        _with(job, "scenario", name) if name in named else job
        for job, name in zip(jobs, fuller, strict=True)
    ]


def mark_namesakes(jobs: Sequence[JobRecord]) -> Sequence[JobRecord]:
    """The jobs with the option CONTENT added, or as they are if there are no namesakes."""
    seen: dict[str, list[bytes]] = defaultdict(list)
    numbers = []
    for job in jobs:
        contents, content = seen[_instance_options(job)], _content(job)
        if content and content not in contents:
            contents.append(content)
        numbers.append(contents.index(content) + 1 if content else 1)
    if max(numbers, default=1) == 1:
        return jobs
    return [_marked(job, CONTENT, n) for job, n in zip(jobs, numbers, strict=True)]


def mark_code_versions(jobs: Sequence[JobRecord]) -> Sequence[JobRecord]:
    """With the option CODE on those whose own code comes in several versions, oldest first."""
    seen: dict[tuple[str, str], set[str]] = defaultdict(set)
    for job in jobs:
        for name, digest in (job.info.code_digests or {}).items():
            seen[job.result.solver, name].add(digest)

    def version(job: JobRecord) -> frozenset[tuple[str, str]]:
        digests = (job.info.code_digests or {}).items()
        return frozenset(pair for pair in digests if len(seen[job.result.solver, pair[0]]) > 1)

    versions: dict[str, dict[object, int]] = defaultdict(dict)
    for job in filter(version, sorted(jobs, key=lambda job: job.info.started)):
        numbers = versions[job.result.solver]
        numbers.setdefault(version(job), len(numbers) + 1)
    return [
        _marked(job, CODE, versions[job.result.solver][version(job)]) if version(job) else job
        for job in jobs
    ]


def _marked(job: JobRecord, option: str, version: int) -> JobRecord:
    return _with(job, option, f"v{version}")


def _with(job: JobRecord, option: str, value: str) -> JobRecord:
    return replace(job, info=replace(job.info, parameters=job.info.parameters | {option: value}))


def _instance_options(job: JobRecord) -> str:
    options = sorted(job.info.parameters.items())
    others = ("scenario", "seed", "agents")
    return repr([pair for pair in options if is_part_of(pair[0], "map") or pair[0] in others])


def _content(job: JobRecord) -> bytes | None:
    try:
        files = [file.read_bytes() for file in solution_files(job.folder)[:2]]
    except OSError:
        return None
    return hashlib.sha256(b"".join(files).replace(b"\r", b"")).digest()
