"""What lifelong jobs in steps and in seconds have in common."""

from functools import cached_property

from hmapp.errors import InputError
from hmapp.formats.tasks import TASK_TABLE_FILE
from hmapp.formats.text import user_path
from hmapp.lab.jobs.base import Job, JobOutcome
from hmapp.lab.jobs.lifelong_inputs import JobInputs, job_inputs
from hmapp.lab.jobs.setup import LifelongSetup
from hmapp.lifelong.assignment import Assignment, Matching
from hmapp.lifelong.options import FREE, TURNING
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.simulation.base import Figures


class LifelongJob(Job[JobOutcome]):
    assignment: Assignment | None = None  # stays None where each agent has its own tasks

    @property
    def options(self) -> LifelongSetup:
        assert self.setup.lifelong
        return self.setup.lifelong

    @cached_property
    def inputs(self) -> JobInputs:
        return job_inputs(self.record, self.config, self.options)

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
        self.assignment = self.inputs.assignment_for(instance)
        if not self.options.assignment:
            is_matched = isinstance(self.assignment, Matching)
            parameters["assignment"] = "matching" if is_matched else "none"
        self.planner = self.inputs.planner_for(self.setup.solver, instance)

    def note_figures(self, figures: Figures) -> None:
        result = self.record.result
        stats = result.stats | figures.get("stats", {})
        vars(result).update(figures, stats=stats)
