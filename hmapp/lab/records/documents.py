"""A job's folder is its record: reports and MLflow are both made from what is stored there."""

import contextlib
import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Self, TypeVar

from hmapp.errors import InputError
from hmapp.formats.text import write_atomically
from hmapp.lab.records.migrations import migrate_job
from hmapp.problem.one_shot.proofs import proven_gap
from hmapp.problem.status import Status

FORMAT_VERSION = 1
RESULT_FILE, JOB_FILE, SWEEP_FILE = "result.json", "job.json", "sweep.json"
ERROR_FILE = "error.txt"
# A resumed sweep keeps the jobs that it has no more use for here, with their results renamed.
SUPERSEDED_FOLDER, SUPERSEDED_FILE = "superseded", "superseded.json"
ARTIFACT_FOLDER = "mlartifacts"
SECONDS = "seconds"  # as a result's `cost_unit`
# The figures of a one-shot result that are in that unit.
_COSTS = (
    *("soc", "soc_lower_bound", "makespan", "makespan_lower_bound", "proven_lower_bound"),
    *("cost_per_agent", "sum_of_delays", "executed_soc", "executed_makespan"),
    *("unrefined_soc", "refine_gain"),
)
_MICROSECOND = 1e-6


@dataclass(kw_only=True)
class JobResult:
    """result.json: what came out."""

    status: Status
    reason: str | None = None
    solver: str
    agents: int | None
    # SECONDS for a one-shot job with speed. Other jobs' costs are whole steps.
    cost_unit: str | None = None
    soc: float | None = None
    soc_lower_bound: float | None = None
    makespan_lower_bound: float | None = None  # the longest of the agents' distances
    objective: str = "soc"
    proven_lower_bound: float | None = None  # on the objective
    best_known_soc: int | None = None
    makespan: float | None = None
    executed_soc: float | None = None  # with delays
    executed_makespan: float | None = None
    moves: int | None = None
    sum_of_delays: float | None = None
    sum_of_loss: int | None = None
    skipped_after: int | None = None  # with until_failure, the agents at which its series stopped
    solve_seconds: float | None = None
    first_plan_seconds: float | None = None
    compile_seconds: float | None = None
    peak_memory_mb: float | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    cost_history: Sequence[tuple[float, float]] = field(default_factory=list)  # time, sum of costs
    # Only lifelong jobs have the rest.
    tasks_finished: int | None = None
    throughput: float | None = None
    longest_task_steps: int | None = None
    stalled_since: int | None = None
    mean_step_seconds: float | None = None
    slowest_step_seconds: float | None = None
    preparation_seconds: float | None = None
    throughput_history: list[tuple[int, float]] = field(default_factory=list)  # up to each step
    tasks_per_hour: float | None = None  # with speed
    lead_time_mean: float | None = None  # of orders, from release to finish
    lead_time_p95: float | None = None
    utilisation: float | None = None  # with speed

    def __post_init__(self) -> None:
        self.status = Status(self.status)

    @property
    def proven_gap(self) -> float | None:
        costs = getattr(self, self.objective), self.proven_lower_bound
        return proven_gap(*map(self._in_least_costs, costs))

    @property
    def least_cost(self) -> float:
        """The least cost above 0, which stands in for a cost of 0 in a ratio."""
        return _MICROSECOND if self.cost_unit == SECONDS else 1

    def _in_least_costs(self, cost: float | None) -> int | None:
        return None if cost is None else round(cost / self.least_cost)

    @property
    def has_raised_bound(self) -> bool:
        """Whether a search has proved a higher bound than the agents' distances give."""
        distances = self.soc_lower_bound if self.objective == "soc" else self.makespan_lower_bound
        return distances is not None and (self.proven_lower_bound or 0) > distances

    def metrics(self) -> dict[str, float]:
        """Every number of the result, and those derived from them."""
        cost_per_agent = cost_over_lower_bound = executed_over_planned = None
        least = self.least_cost
        if self.soc is not None and self.agents:
            cost_per_agent = self.soc / self.agents
            cost_over_lower_bound = max(self.soc, least) / max(self.soc_lower_bound or 0, least)
        if self.executed_soc is not None:
            executed_over_planned = max(self.executed_soc, least) / max(self.soc or 0, least)
        values = {  # MLflow's Compare page opens on the first that the job has
            "throughput": self.throughput,
            "tasks_per_hour": self.tasks_per_hour,
            "cost_per_agent": cost_per_agent,
            "cost_over_lower_bound": cost_over_lower_bound,
            "executed_over_planned": executed_over_planned,
            "proven_gap": self.proven_gap,
            "solved": int(self.status == Status.SOLVED),
            "best_known_gap": proven_gap(self._in_least_costs(self.soc), self.best_known_soc),
            **vars(self),
        }
        values |= {name: value for name, value in self.stats.items() if name not in values}
        return {name: value for name, value in values.items() if isinstance(value, int | float)}

    def metrics_by_unit(self) -> dict[str, float]:
        """As `metrics`, but a cost in seconds has its own name, to keep it from those in steps."""
        return {self.name_by_unit(name): value for name, value in self.metrics().items()}

    def name_by_unit(self, name: str) -> str:
        return f"{name}_in_seconds" if self.cost_unit == SECONDS and name in _COSTS else name


@dataclass(kw_only=True)
class JobInfo:
    """job.json: what was asked, when, and of which code."""

    name: str
    parameters: dict[str, Any]
    overridden: list[str] = field(default_factory=list)  # the options set on the command line
    unused: list[str]  # the options that this solver does not take
    map_name: str | None = None
    bad_input: bool = False
    interrupted: bool = False  # also where a plan was kept
    started: float  # seconds since 1970
    ended: float = 0.0
    versions: dict[str, str]
    id: str  # of this attempt at the job; its MLflow run has it as a tag
    options: dict[str, Any] = field(default_factory=dict)  # those that decide the result
    input_digests: list[str] = field(default_factory=list)  # of its input files
    fingerprint: str | None = None  # a digest of `options` and `input_digests`
    code_digests: dict[str, str] | None = None  # of the user's own code; None before 0.4
    redo: bool = False  # whether the user has asked for it to run again
    warnings: list[str] = field(default_factory=list)  # in a sweep, for its launcher to show once
    tables: list[str] = field(default_factory=list)  # how each of its input tables was read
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
    id: str
    folders: list[str] = field(default_factory=list)  # each job's, in the order of `jobs`
    command: list[str] = field(default_factory=list)  # for Hydra, to resume the sweep with
    directory: str = "."  # where the command was given
    place: str = "."  # of the sweep's folder, as seen from there
    skipped: list[list[str]] = field(default_factory=list)  # jobs that lack a file or a program
    search_space: list[str] = field(default_factory=list)  # if another sweeper chose the jobs
    until_failure: bool = False
    # Whether it gets several seeds if it sizes a fleet. Those of earlier versions stay as they are.
    may_add_seeds: bool = False


@dataclass(frozen=True)
class JobRecord:
    folder: Path
    info: JobInfo
    result: JobResult

    @classmethod
    def load(cls, folder: Path, result_file: str = RESULT_FILE) -> Self:
        info = read_document(folder / JOB_FILE)
        result = read_document(folder / result_file)
        with reading(folder / result_file):
            migrate_job(folder, info, result)
            stored = _from_document(JobResult, result)
        with reading(folder / JOB_FILE):
            return cls(folder, _from_document(JobInfo, info), stored)

    @property
    def settled(self) -> bool:
        """Whether there is no reason to run it again: it ran to an end, solved or not."""
        return self.result.status != Status.ERROR and not (self.info.interrupted or self.info.redo)

    def interrupt(self) -> None:
        self.result.status, self.result.reason = Status.INTERRUPTED, "stopped by Ctrl-C"
        self.info.interrupted = True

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
    with reading(path):
        document = json.loads(path.read_bytes())
        if document["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a newer hmapp")
    return document


def load(kind: type[Stored], path: Path) -> Stored:
    with reading(path):
        return _from_document(kind, read_document(path))


def _from_document(kind: type[Stored], document: dict[str, Any]) -> Stored:
    return kind(**{f.name: document[f.name] for f in fields(kind) if f.name in document})


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever a damaged or missing document causes into an InputError that names it."""
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"cannot read {path}: {error}") from error


def find_files(folder: Path, name: str) -> list[Path]:
    """Find the files of that name at any depth, but not the copies that an MLflow store keeps."""
    found = []
    for parent, children, files in os.walk(folder):
        children[:] = sorted(set(children) - {ARTIFACT_FOLDER, "mlruns"})
        if name in files:
            found.append(Path(parent, name))
    return found


def finished_jobs(folder: Path) -> list[JobRecord]:
    """The jobs at or under `folder`, in the order in which they started."""
    records = [JobRecord.load(result.parent) for result in find_files(folder, RESULT_FILE)]
    return sorted(records, key=lambda record: record.info.started)


def sweep_jobs(folder: Path, sweep: SweepInfo) -> list[JobRecord]:
    """The sweep's finished jobs, in its own order, whichever worker was the quicker."""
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
