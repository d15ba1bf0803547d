"""A lifelong job with `speed`: a shift, in metres and seconds."""

from hmapp.fleet.methods import check_planner
from hmapp.formats.plans import bottleneck_files, shift_files
from hmapp.formats.tasks import SHIFT_FILE, TASK_TABLE_FILE, TIMELINE_FILE
from hmapp.lab.jobs.lifelong import LifelongJob
from hmapp.lab.records.job_files import (
    BACKLOG_FILE,
    BUSY_FILE,
    CHARGING_FILE,
    REPLAY_FILE,
    WAITS_FILE,
    write_map,
)
from hmapp.lab.records.titles import job_title
from hmapp.lab.terminal import warn
from hmapp.lifelong.options import FEWEST_EDGES
from hmapp.lifelong.planner import as_planner
from hmapp.problem.maps.graph import Map
from hmapp.simulation.shift_figures import shift_findings
from hmapp.simulation.shift_problems.problem import shift_problem
from hmapp.simulation.shifts import ShiftOutcome, ShiftSimulation
from hmapp.views.replay import save_replay
from hmapp.views.replay.shifts import scene_of_shift


class ShiftJob(LifelongJob[ShiftOutcome]):
    def load(self) -> Map:
        self._shift = shift_problem(self.inputs)
        self.record.info.parameters["robot_width"] = self._shift.robot.width
        planner = as_planner(self.setup.solver)
        check_planner(self._shift.instance.map, planner)
        if not planner.minds_lengths:
            warn(f"solver={self.record.result.solver}: {FEWEST_EDGES}")
        self.accept(self._shift.instance)
        return self._shift.instance.map

    def write_problem(self) -> None:
        write_map(self.record.folder, self._shift.instance.map, with_lengths=True)

    def work(self) -> ShiftSimulation:
        return ShiftSimulation(
            self._shift, self.setup.solver, self.assignment, self.options.pace, self.setup.settings
        )

    def write_result(self, outcome: ShiftOutcome) -> None:
        if outcome.stats.get("method") == "routes":
            typed = self.record.info.overridden
            for key in sorted({"step_work", "threads", "solver.guidance"} & {*typed}):
                warn(f"{key} has no effect here, since whole routes are planned")
        shift, run = self._shift, outcome.run
        figures, self._waits, found = shift_findings(shift, outcome, self.config.lead_time_target)
        self.note_figures(figures)
        self.write(TIMELINE_FILE, shift_files.format_timeline(shift.instance.map, run.timeline))
        self.write(
            TASK_TABLE_FILE, shift_files.format_task_table(run.orders, run.takers, run.finishes)
        )
        self.write(WAITS_FILE, shift_files.format_waits(shift.instance.map, self._waits))
        self.write(SHIFT_FILE, shift_files.format_shift(shift, run))
        if levels := outcome.accounts.levels:
            self.write(CHARGING_FILE, shift_files.format_charging(shift.instance.map, levels))
        self.write(BUSY_FILE, bottleneck_files.format_busy(found.busy))
        if found.backlog:
            clock = run.orders.clock
            self.write(BACKLOG_FILE, bottleneck_files.format_backlog(found.backlog, clock))

    def draw(self, outcome: ShiftOutcome) -> None:
        if self.config.replay and not outcome.interrupted:
            title = job_title(self.record, self._shift.instance.agents)
            shown = self._shift, outcome.run, outcome.accounts, self._waits
            verdict = outcome.status, outcome.reason, outcome.stall
            scene = scene_of_shift(title, *shown, *verdict)
            save_replay(scene, self.record.folder / REPLAY_FILE)
