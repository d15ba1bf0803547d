"""What lifelong jobs in steps and in seconds have in common."""

from hmapp.errors import InputError
from hmapp.formats.tasks import TASK_TABLE_FILE
from hmapp.formats.text import user_path
from hmapp.lab.jobs.base import Job, JobOutcome
from hmapp.lab.jobs.setup import LifelongSetup
from hmapp.lifelong.assignment import Assignment, InTurn, Matching
from hmapp.lifelong.options import FREE, TURNING
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.simulation.base import LifelongOutcome


class LifelongJob(Job[JobOutcome]):
    assignment: Assignment | None = None  # stays None where each agent has its own tasks

    @property
    def options(self) -> LifelongSetup:
        assert self.setup.lifelong
        return self.setup.lifelong

    def accept(self, instance: LifelongInstance) -> None:
        """Settle the options that were left for the instance to decide."""
        file = self.options.tasks.file
        if file and user_path(file).resolve() == (self.record.folder / TASK_TABLE_FILE).resolve():
            raise InputError(
                f"the job would write its own {TASK_TABLE_FILE} over {file}: choose another folder"
            )
        parameters = self.record.info.parameters
        self.record.info.map_name = instance.map.name
        self.record.result.agents = parameters["agents"] = instance.agents
        parameters["motion"] = TURNING if instance.turning else parameters["motion"] or FREE
        if not self.options.delays:
            parameters["delays"] = "league" if instance.delays else "none"
        if not self.options.battery:
            parameters["battery"] = "none"
        is_matched = instance.pool and not (instance.orders and self.options.tasks.in_turn)
        if not self.options.assignment:
            parameters["assignment"] = "matching" if is_matched else "none"
        if instance.pool:
            self.assignment = self.options.assignment or (Matching() if is_matched else InTurn())

    def note_preparation_and_stall(self, outcome: LifelongOutcome) -> None:
        result = self.record.result
        result.preparation_seconds = outcome.preparation_seconds
        if outcome.stall:
            result.stalled_since = outcome.stall.since
            result.stats["stall"] = outcome.stall.description
