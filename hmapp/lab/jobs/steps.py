"""A lifelong job in steps, on a problem of the League or on one that the options describe."""

from hmapp.formats.plans.league_outputs import format_output
from hmapp.formats.plans.runs import format_run
from hmapp.formats.plans.shift_files import format_task_table
from hmapp.formats.tasks import TASK_TABLE_FILE
from hmapp.lab.jobs.lifelong import LifelongJob
from hmapp.lab.records.job_files import (
    LEAGUE_FILE,
    LEAGUE_PROBLEM_FILE,
    REPLAY_FILE,
    RUN_FILE,
    write_map,
)
from hmapp.lab.records.titles import job_title
from hmapp.problem.lifelong.validator import order_fates
from hmapp.problem.maps.graph import Map
from hmapp.simulation.step_figures import step_figures
from hmapp.simulation.step_problems import step_problem
from hmapp.simulation.steps import StepOutcome, StepSimulation, save_learned_weights
from hmapp.views.replay import save_replay
from hmapp.views.replay.runs import scene_of_run


class StepJob(LifelongJob[StepOutcome]):
    def load(self) -> Map:
        self._instance, self._league, self._pace = step_problem(self.inputs)
        self.accept(self._instance)
        if self._league:
            self.record.info.map_name = self._league.path.stem
        self.record.info.parameters["real_time"] = self._pace.real_time
        return self._instance.map

    def write_problem(self) -> None:
        if self._league:
            for name, content in self._league.copy(self._instance, LEAGUE_PROBLEM_FILE).items():
                self.write(name, content)
        else:
            write_map(self.record.folder, self._instance.map)

    def work(self) -> StepSimulation:
        return StepSimulation(
            self._instance, self.planner, self.assignment, self._pace, self.setup.settings
        )

    def write_result(self, outcome: StepOutcome) -> None:
        instance, run, tally = self._instance, outcome.run, outcome.tally
        if self._league:
            output = format_output(instance, run, tally, outcome.step_seconds, outcome.late_steps)
            self.write(LEAGUE_FILE, output)
        else:
            self.write(RUN_FILE, format_run(instance, run, tally))
        if orders := instance.orders:
            self.write(TASK_TABLE_FILE, format_task_table(orders, *order_fates(orders, tally)))
        self.note_figures(step_figures(instance, self._pace, outcome))
        save_learned_weights(self.planner, instance, outcome)

    def draw(self, outcome: StepOutcome) -> None:
        if self.config.replay and not outcome.interrupted:
            shown = self._instance, outcome.run, outcome.tally, outcome.status, outcome.reason
            title = job_title(self.record, self._instance.agents)
            scene = scene_of_run(title, *shown, stall=outcome.stall)
            save_replay(scene, self.record.folder / REPLAY_FILE)
