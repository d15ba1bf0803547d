"""A lifelong job in steps, on a problem of the League or on one that the options describe."""

from dataclasses import replace

import numpy as np
from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.formats.plans.league_outputs import format_output
from hmapp.formats.plans.runs import format_run
from hmapp.formats.plans.shift_files import format_task_table
from hmapp.formats.tasks import TASK_TABLE_FILE
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.lab.inputs import league_problem_of
from hmapp.lab.jobs.lifelong import LifelongJob
from hmapp.lab.jobs.lifelong_inputs import note_idle, own_instance
from hmapp.lab.records.job_files import (
    LEAGUE_FILE,
    LEAGUE_PROBLEM_FILE,
    REPLAY_FILE,
    RUN_FILE,
    write_map,
)
from hmapp.lab.records.titles import job_title
from hmapp.lab.terminal import warn
from hmapp.lifelong.options import FREE
from hmapp.problem.lifelong.deadlines import judge_deadlines
from hmapp.problem.lifelong.stalls import longest_task_steps, longest_untaken_steps
from hmapp.problem.lifelong.validator import order_fates
from hmapp.problem.maps.graph import Map
from hmapp.problem.shifts.figures import lead_times
from hmapp.simulation.steps import StepOutcome, StepSimulation
from hmapp.views.replay import save_replay
from hmapp.views.replay.runs import scene_of_run

_SPANS = 50  # into which a run is cut, for its throughput over time


class StepJob(LifelongJob[StepOutcome]):
    def load(self) -> Map:
        self._league = league = _league_problem(self.config)
        if league:
            instance = league.instance(self.config.agents)
            idle = ["tasks"] if instance.pool else ["tasks", "assignment"]
            note_idle(self.record, idle, "here: this League problem has its own rules for tasks")
        else:
            instance = own_instance(self.record, self.config, self.options)
        self._instance = replace(instance, delays=self.options.delays or instance.delays)
        self._instance.check_reachable()
        self.accept(self._instance)
        if league:
            self.record.info.map_name = league.path.stem
        self._pace = self.options.pace.unless_set(real_time=bool(league))
        self.record.info.parameters["real_time"] = self._pace.real_time
        return instance.map

    def write_problem(self) -> None:
        if self._league:
            for name, content in self._league.copy(self._instance, LEAGUE_PROBLEM_FILE).items():
                self.write(name, content)
        else:
            write_map(self.record.folder, self._instance.map)

    def work(self) -> StepSimulation:
        return StepSimulation(
            self._instance, self.setup.solver, self.assignment, self._pace, self.setup.settings
        )

    def write_result(self, outcome: StepOutcome) -> None:
        instance, run, tally = self._instance, outcome.run, outcome.tally
        if self._league:
            output = format_output(instance, run, tally, outcome.step_seconds, outcome.late_steps)
            self.write(LEAGUE_FILE, output)
        else:
            self.write(RUN_FILE, format_run(instance, run, tally))
        result = self.record.result
        result.tasks_finished = len(tally.finishes)
        result.throughput = len(tally.finishes) / max(run.steps, 1)
        result.throughput_history = _throughput_history(outcome)
        result.longest_task_steps = longest_task_steps(run, tally)
        if instance.pool:
            result.stats["longest_untaken_steps"] = longest_untaken_steps(instance, run, tally)
        if orders := instance.orders:
            takers, finishes = order_fates(orders, tally)
            self.write(TASK_TABLE_FILE, format_task_table(orders, takers, finishes))
            vars(result).update(lead_times(finishes - orders.releases))
            result.stats["unfinished"] = len(orders) - len(tally.finishes)
            result.stats |= judge_deadlines(
                orders,
                finishes,
                run.steps,
                duration=self._pace.steps,
                has_stalled=bool(outcome.stall),
            )
        if outcome.step_seconds:
            result.mean_step_seconds = sum(outcome.step_seconds) / max(run.steps, 1)
            result.slowest_step_seconds = max(outcome.step_seconds)
        self.note_preparation_and_stall(outcome)

    def draw(self, outcome: StepOutcome) -> None:
        if self.config.replay and not outcome.interrupted:
            shown = self._instance, outcome.run, outcome.tally, outcome.status, outcome.reason
            title = job_title(self.record, self._instance.agents)
            scene = scene_of_run(title, *shown, stall=outcome.stall)
            save_replay(scene, self.record.folder / REPLAY_FILE)


def _league_problem(config: DictConfig) -> LeagueProblem | None:
    """The League problem that the map names, if any. Options that contradict it are refused."""
    if not (source := league_problem_of(config)):
        return None
    path = source.path
    if source.unknown_rules:
        raise InputError(source.unknown_rules)
    if source.has_ticks and config.delays:
        raise InputError(f"{path} has its own delays: leave delays unset, or edit its delayConfig")
    for key in source.idle_keys:
        warn(f'{path}: {key} has no effect without "version": "2026 LoRR"')
    if config.scenario or config.motion == FREE:
        key = "scenario" if config.scenario else "motion"
        advice = f"leave {key} unset, or take its map alone, {source.included_files()[0]}"
        raise InputError(f"{path} has its own agents, and they turn: {advice}")
    return source


def _throughput_history(outcome: StepOutcome) -> list[tuple[int, float]]:
    """For each span of the run, its last step and the tasks that were finished a step within it."""
    times = [event.time for event in outcome.tally.finishes]
    ends = np.unique(np.linspace(0, outcome.run.steps, _SPANS + 1).round().astype(int))
    rates = np.diff(np.searchsorted(times, ends, side="right")) / np.diff(ends)
    return list(zip(ends[1:].tolist(), rates.tolist(), strict=True))
