"""A job's folder is its record: reports and MLflow are both made from what is stored there."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Self, TypeVar

from hmapp.errors import InputError
from hmapp.formats.text import write_atomically
from hmapp.problem.one_shot.proofs import OBJECTIVE_NAMES, describe_gap, proven_gap
from hmapp.problem.status import Status

FORMAT_VERSION = 1
RESULT_FILE, JOB_FILE, SWEEP_FILE = "result.json", "job.json", "sweep.json"
ERROR_FILE = "error.txt"
# A resumed sweep keeps the jobs that it has no more use for here, with their results renamed.
SUPERSEDED_FOLDER, SUPERSEDED_FILE = "superseded", "superseded.json"
ARTIFACT_FOLDER = "mlartifacts"
_DERIVED = ("cost_per_agent", "cost_over_lower_bound", "proven_gap", "best_known_gap")


@dataclass(kw_only=True)
class JobResult:
    """result.json: what came out."""

    status: Status
    reason: str | None = None
    solver: str
    agents: int | None
    soc: int | None = None
    soc_lower_bound: int | None = None
    objective: str = "soc"
    proven_lower_bound: int | None = None  # on the objective
    best_known_soc: int | None = None
    makespan: int | None = None
    moves: int | None = None
    solve_seconds: float | None = None
    first_plan_seconds: float | None = None
    compile_seconds: float | None = None
    peak_memory_mb: float | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    cost_history: list[tuple[float, int]] = field(default_factory=list)  # seconds, sum of costs
    tasks_finished: int | None = None  # this and the rest are a lifelong job's
    throughput: float | None = None
    longest_task_steps: int | None = None
    stalled_since: int | None = None
    slowest_step_seconds: float | None = None
    preparation_seconds: float | None = None
    throughput_history: list[tuple[int, float]] = field(default_factory=list)  # up to each step
    tasks_per_hour: float | None = None  # these are of a job with speed
    lead_time_mean: float | None = None  # from release to finish; also of orders in steps
    lead_time_p95: float | None = None
    utilisation: float | None = None

    def __post_init__(self) -> None:
        self.status = Status(self.status)

    @property
    def proven_gap(self) -> float | None:
        return proven_gap(getattr(self, self.objective), self.proven_lower_bound)

    def metrics(self) -> dict[str, float]:
        """Every number of the result, and those derived from them."""
        values: dict[str, Any] = {}  # MLflow's Compare page opens on the first
        if self.throughput is not None:
            values["throughput"] = self.throughput
        if self.tasks_per_hour is not None:
            values["tasks_per_hour"] = self.tasks_per_hour
        if self.soc is not None and self.agents:
            values["cost_per_agent"] = self.soc / self.agents
            values["cost_over_lower_bound"] = max(self.soc, 1) / max(self.soc_lower_bound or 0, 1)
        if self.proven_gap is not None:
            values["proven_gap"] = self.proven_gap
        values["solved"] = int(self.status == Status.SOLVED)
        if (gap := proven_gap(self.soc, self.best_known_soc)) is not None:
            values["best_known_gap"] = gap
        values |= vars(self)
        values |= {k: v for k, v in self.stats.items() if k not in values and k not in _DERIVED}
        return {name: value for name, value in values.items() if isinstance(value, int | float)}


@dataclass(kw_only=True)
class JobInfo:
    """job.json: what was asked, when, and of which code."""

    name: str
    parameters: dict[str, Any]
    overridden: list[str] = field(default_factory=list)  # the options not left at their defaults
    unused: list[str]  # the options that this solver does not take
    map_name: str | None = None
    bad_input: bool = False
    interrupted: bool = False  # also where a plan was kept
    started: float  # seconds since 1970
    ended: float = 0.0
    versions: dict[str, str]
    id: str | None = None  # of this attempt at the job; its MLflow run has it as a tag
    options: dict[str, Any] = field(default_factory=dict)  # those that decide the result
    input_digests: list[str] = field(default_factory=list)  # of its input files
    fingerprint: str | None = None  # of those two
    code_digests: dict[str, str] | None = None  # of the user's own code; None before their time
    redo: bool = False  # whether the user has asked for it to run again
    warnings: list[str] = field(default_factory=list)  # in a sweep, for its launcher to show once
    comebacks: int = 0  # how often it has been superseded, and then asked for again
    tracked_apart: bool = False  # whether its tracking options are not its sweep's
    agent_names: list[str] = field(default_factory=list)  # where the instance has them


@dataclass(kw_only=True)
class SweepInfo:
    """sweep.json: the jobs that a sweep set out to run."""

    name: str
    jobs: list[list[str]]  # each job's overrides
    varied: list[str]
    notes: list[str]
    published: list[dict[str, Any]]
    started: float
    parent_run: str | None = None  # in MLflow
    id: str | None = None
    folders: list[str] = field(default_factory=list)  # beside `jobs`
    command: list[str] = field(default_factory=list)  # for Hydra, to resume the sweep with
    directory: str = "."  # where the command was given
    place: str = "."  # of the sweep's folder, as seen from there
    skipped: list[list[str]] = field(default_factory=list)  # jobs that lack a file or a program
    search_space: list[str] = field(default_factory=list)  # if another sweeper chose the jobs


@dataclass(frozen=True)
class JobRecord:
    folder: Path
    info: JobInfo
    result: JobResult

    @classmethod
    def load(cls, folder: Path, result_file: str = RESULT_FILE) -> Self:
        return cls(folder, load(JobInfo, folder / JOB_FILE), load(JobResult, folder / result_file))

    @property
    def settled(self) -> bool:
        """Whether there is no reason to run it again: it ran to an end, solved or not."""
        return self.result.status != Status.ERROR and not (self.info.interrupted or self.info.redo)

    def interrupt(self) -> None:
        self.result.status, self.result.reason = Status.INTERRUPTED, "stopped by Ctrl-C"
        self.info.interrupted = True

    def describe(self) -> str:
        has_traceback = self.result.status == Status.ERROR and (self.folder / ERROR_FILE).exists()
        return self._outcome() + f"; see {self.folder.name}/{ERROR_FILE}" * has_traceback

    def _lifelong_outcome(self) -> str:
        result, stats, stalled = self.result, self.result.stats, self.result.stalled_since
        late, held, left = (stats.get(key) for key in ("late_steps", "collisions", "unfinished"))
        if result.tasks_per_hour is None:
            pace = f"{stats['steps_taken']} steps, {result.throughput:.3f} a step"
            since, unit = f"step {stalled}", "steps"
        else:
            pace = f"{stats['simulated_seconds']:,.0f} s, {result.tasks_per_hour:,.1f} an hour"
            since, unit = f"{stalled} s", "s"
        tasks, lead, busy = result.tasks_finished, result.lead_time_mean, result.utilisation
        return (
            f"{self.info.name}: {tasks} task{'s' * (tasks != 1)} in {pace}"
            + f"; {left} unfinished" * bool(left)
            + (f"; mean lead time {lead:,.1f} {unit}" if lead is not None else "")
            + (f"; utilisation {busy:.0%}" if busy is not None else "")
            + f"; all waited for the planner in {late}" * bool(late)
            + f"; collisions held agents {held} times" * bool(held)
            + f"; stalled since {since}" * (stalled is not None)
            + f"; {result.status}: {result.reason}" * (result.status != Status.SOLVED)
        )

    def _outcome(self) -> str:
        result = self.result
        if result.tasks_finished is not None:
            return self._lifelong_outcome()
        if result.status != Status.SOLVED:
            ending, bound = f"{result.status}: {result.reason}", result.proven_lower_bound
            if result.status == Status.TIMEOUT and bound not in (None, result.soc_lower_bound):
                ending += f"; none has {OBJECTIVE_NAMES[result.objective]} under {bound}"
            return f"{self.info.name}: {ending}"
        loosened, gap = result.stats.get("loosened_w"), result.proven_gap
        known = result.best_known_soc
        is_bisected = result.stats.get("partition_method") == "bisection"
        return (
            f"{self.info.name}: solved in {result.solve_seconds:.2f} s, sum of costs {result.soc} "
            f"({result.metrics()['cost_over_lower_bound']:.3f} times the lower bound), "
            f"makespan {result.makespan}"
            + (f"; {describe_gap(gap, result.objective)}" if gap is not None else "")
            + (f"; the best known is {known}" if known is not None else "")
            + f"; restarts raised w to {loosened}" * bool(loosened)
            + "; regions by bisection, since METIS is not installed" * is_bisected
            + "; cut short by Ctrl-C" * self.info.interrupted
        )

    def save(self) -> None:
        save(self.info, self.folder / JOB_FILE)
        save(self.result, self.folder / RESULT_FILE)  # last: it marks the job as complete


Stored = TypeVar("Stored", JobResult, JobInfo, SweepInfo)


def save(content: Stored, path: Path) -> None:
    document = {"format_version": FORMAT_VERSION, **asdict(content)}
    write_atomically(path, json.dumps(document, indent=2, default=_plain) + "\n")


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def read_document(path: Path) -> dict[str, Any]:
    document = json.loads(path.read_bytes())
    if document["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer hmapp")
    return document


def load(kind: type[Stored], path: Path) -> Stored:
    try:
        document = read_document(path)
        return kind(**{f.name: document[f.name] for f in fields(kind) if f.name in document})
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"cannot read {path}: {error}") from error


def find_files(folder: Path, name: str) -> list[Path]:
    """At any depth, but not among the copies that an MLflow store keeps there."""
    found = []
    for parent, children, files in os.walk(folder):
        children[:] = sorted(set(children) - {ARTIFACT_FOLDER, "mlruns"})
        found += [Path(parent, name)] * (name in files)
    return found


def finished_jobs(folder: Path) -> list[JobRecord]:
    """The jobs at or under `folder`, in the order in which they started."""
    records = [JobRecord.load(result.parent) for result in find_files(folder, RESULT_FILE)]
    return sorted(records, key=lambda record: record.info.started)


def sweep_jobs(folder: Path, sweep: SweepInfo) -> list[JobRecord]:
    """The sweep's finished jobs, in its own order, whichever worker was the quicker."""
    if not sweep.folders:
        return finished_jobs(folder)
    places = (folder / name for name in sweep.folders)
    return [JobRecord.load(place) for place in places if (place / RESULT_FILE).exists()]


def superseded_jobs(folder: Path) -> list[JobRecord]:
    results = sorted((folder / SUPERSEDED_FOLDER).glob(f"*/{SUPERSEDED_FILE}"))
    return [JobRecord.load(result.parent, SUPERSEDED_FILE) for result in results]


def sweep_status(sweep: SweepInfo, jobs: Sequence[JobRecord]) -> Status:
    """SOLVED if every job came to its end, whatever it found."""
    if len(jobs) < len(sweep.jobs) or any(job.info.interrupted for job in jobs):
        return Status.INTERRUPTED
    return Status.SOLVED if all(job.settled for job in jobs) else Status.ERROR
