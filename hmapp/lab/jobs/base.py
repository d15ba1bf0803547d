"""The parts of a job that depend on its kind of problem. `job.run_job` calls them in this order."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from omegaconf import DictConfig

from hmapp.formats.text import write_atomically
from hmapp.lab.jobs.setup import JobSetup
from hmapp.lab.records.documents import JobRecord
from hmapp.problem.maps.graph import Map
from hmapp.runtime.runner import Outcome, Work

JobOutcome = TypeVar("JobOutcome", bound=Outcome)


@dataclass
class Job(ABC, Generic[JobOutcome]):
    record: JobRecord
    config: DictConfig
    setup: JobSetup
    has_goal_sets: bool = False  # known once it is loaded; the agents then go in another file

    @abstractmethod
    def load(self) -> Map:
        """Read and check the problem, note its facts in the record, and return its map.

        It writes nothing, so that wrong input leaves an earlier job's folder as it was.
        """

    @abstractmethod
    def write_problem(self) -> None:
        """Write the problem's files into the cleared folder, or raise NoPlan to refuse it."""

    @abstractmethod
    def work(self) -> Work[JobOutcome]:
        """What the runner is to run."""

    @abstractmethod
    def write_result(self, outcome: JobOutcome) -> None:
        """Write the plan or the run, and put its figures in the record."""

    @abstractmethod
    def draw(self, outcome: JobOutcome) -> None:
        """Write the pictures and the replay. If the work was interrupted, skip the slow ones."""

    def write(self, name: str, content: bytes | Iterable[str]) -> None:
        write_atomically(self.record.folder / name, content)
