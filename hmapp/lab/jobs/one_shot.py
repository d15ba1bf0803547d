"""A one-shot job, in which each agent has one goal."""

from dataclasses import replace
from typing import TYPE_CHECKING

from hmapp.errors import LimitError
from hmapp.formats.job_folders import GOAL_SETS_FILE
from hmapp.formats.maps.scenarios import format_scenario
from hmapp.formats.plans.graph_plans import format_paths
from hmapp.formats.plans.grid_plans import format_by_timestep
from hmapp.lab.jobs.base import Job
from hmapp.lab.jobs.inputs import accept_map, load_instance, note_reading
from hmapp.lab.records.best_known import best_known_soc
from hmapp.lab.records.hierarchy_files import write_hierarchy
from hmapp.lab.records.job_files import (
    AGENT_TABLE_FILE,
    MAP_FILE,
    PATHS_FILE,
    PICTURE_FILE,
    PLAN_FILE,
    REPLAY_FILE,
    SCENARIO_FILE,
    write_map,
)
from hmapp.lab.records.titles import job_title
from hmapp.lab.terminal import warn
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.one_shot.lower_bound import lower_bounds, shortest_distances
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.solvers.solving import Result, Solving, refusal
from hmapp.views.replay import save_replay
from hmapp.views.replay.executions import scene_of_execution
from hmapp.views.replay.page import check_page_size
from hmapp.views.replay.scene import scene_of_result

if TYPE_CHECKING:  # solves without delays start sooner without this
    from hmapp.problem.one_shot.executions import Execution

_VAST = 10**9  # agents times places


class OneShotJob(Job[Result]):
    _execution: "Execution | None" = None

    def load(self) -> Map:
        info, result, settings = self.record.info, self.record.result, self.setup.settings
        if (limit := settings.time_limit) != self.config.time_limit:
            info.parameters["time_limit"] = limit
            warn(f"solver={result.solver} cannot take that time_limit: it gets {limit:,.0f} s")
        self._instance = instance = load_instance(self.config)
        accept_map(self.record, self.config, instance.map)
        note_reading(self.record, instance.reading)
        # On a vast instance, the distances and the files alone would make a refusal slow.
        is_vast = instance.agents * instance.map.free.size > _VAST
        self._refusal = refusal(instance, self.setup.solver, settings) if is_vast else None
        if not self._refusal:
            self._bounds = lower_bounds(instance)
        self.has_goal_sets = instance.goal_sets is not None
        info.map_name = instance.map.name
        info.agent_names = list(instance.names)
        result.agents = info.parameters["agents"] = instance.agents
        return instance.map

    def write_problem(self) -> None:
        if self._refusal:
            raise NoPlan(Status.FAILED, self._refusal)
        result = self.record.result
        write_map(self.record.folder, self._instance.map)
        self._write_agents()
        if self._bounds.all_have_a_way:
            result.soc_lower_bound = self._bounds.soc
            result.makespan_lower_bound = self._bounds.makespan
        result.best_known_soc = best_known_soc(self.record, self.config.best_known)

    def _write_agents(self) -> None:
        instance = self._instance
        # A classic job on a grid starts sooner without these two writers.
        if self.has_goal_sets:
            from hmapp.formats.saving import format_yaml

            self.write(GOAL_SETS_FILE, format_yaml(instance))
        elif isinstance(instance.map, Graph):
            from hmapp.formats.graphs.agent_tables import format_agent_table

            self.write(AGENT_TABLE_FILE, format_agent_table(instance.map, instance))
        else:
            distances = self._bounds.distances
            if instance.turning or instance.anonymous:  # a scenario has the classic distances
                distances = shortest_distances(replace(instance, turning=False))
            self.write(SCENARIO_FILE, format_scenario(instance, MAP_FILE, distances))

    def work(self) -> Solving:
        return Solving(self._instance, self.setup.solver, self.setup.settings)

    def write_result(self, outcome: Result) -> None:
        map, plan, details = self._instance.map, outcome.plan, outcome.details
        if plan and isinstance(map, Graph):
            self.write(PATHS_FILE, format_paths(map, plan))
        elif plan:
            self.write(PLAN_FILE, format_by_timestep(plan))
        for name, content in details.get("files", {}).items():
            self.write(name, content)
        if partition := details.get("partition"):
            setback = None if plan else details.get("setback")
            write_hierarchy(self.record.folder, map, partition, setback)
        self._note_figures(outcome)
        if plan and self.setup.delays and not outcome.interrupted:
            self._execute(plan)

    def _execute(self, plan: Plan) -> None:
        # Jobs without delays start sooner without these.
        from hmapp.formats.plans.execution_files import format_execution
        from hmapp.lab.jobs.executions import note_execution
        from hmapp.simulation.executions import executed_in_steps

        assert self.setup.delays
        ending = executed_in_steps(self._instance, plan, self.setup.delays, self.setup.settings)
        self._execution = ending.record
        note_execution(self.record, ending, ending.record)
        if ending.record:
            for name, content in format_execution(self._instance.map, ending.record).items():
                self.write(name, content)

    def _note_figures(self, outcome: Result) -> None:
        info, result = self.record.info, self.record.result
        result.objective = outcome.objective
        result.proven_lower_bound = outcome.proven_lower_bound(self._bounds)
        if loaded_by_solver_process := outcome.details.get("code_digests"):
            info.code_digests = (info.code_digests or {}) | loaded_by_solver_process
        if plan := outcome.plan:
            result.soc, result.makespan, result.moves = plan.soc, plan.makespan, plan.moves
            result.sum_of_delays = plan.soc - self._bounds.soc
            result.sum_of_loss = plan.sum_of_loss
            result.first_plan_seconds = outcome.first_plan_seconds
            result.cost_history = outcome.cost_history

    def draw(self, outcome: Result) -> None:
        partition = outcome.details.get("partition")
        if self.config.pictures and partition and not outcome.interrupted:
            from hmapp.views.partition_picture import partition_png  # Pillow is slow to load

            self.write(PICTURE_FILE, partition_png(self._instance.map, partition))
        if not self.config.replay:
            return
        setback = outcome.details.get("setback")
        try:
            if plan := outcome.plan or (setback and setback.plan):
                check_page_size(plan)
            instance = self._instance
            title = job_title(self.record, instance.agents)
            if outcome.plan and self._execution:
                scene = scene_of_execution(title, instance, outcome.plan, self._execution)
            else:
                shown = outcome.plan, outcome.status, outcome.reason, outcome.details
                scene = scene_of_result(title, instance, *shown)
            if instance.chooses_goals:
                scene = replace(scene, soc_lower_bound=self._bounds.soc)
            else:
                scene = replace(scene, shortest=self._bounds.distances)
            save_replay(scene, self.record.folder / REPLAY_FILE)
        except LimitError as error:
            warn(f"no {REPLAY_FILE}: {error}")
