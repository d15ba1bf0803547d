"""A one-shot job with `speed`, in metres and seconds."""

from dataclasses import replace

from hmapp.errors import InputError, TooManyAgentsError
from hmapp.fleet.one_shot.site import Site
from hmapp.formats.graphs.agent_tables import format_agent_table
from hmapp.formats.maps.scenarios import format_scenario
from hmapp.formats.plans.execution_files import format_delays
from hmapp.formats.plans.file_names import DELAYS_FILE, EXECUTED_IN_SECONDS, TRIPS_FILE
from hmapp.formats.plans.shift_files import format_timeline
from hmapp.formats.plans.trip_files import format_trips
from hmapp.formats.tasks import TIMELINE_FILE
from hmapp.lab.jobs.base import Job
from hmapp.lab.jobs.executions import note_execution
from hmapp.lab.jobs.inputs import guidance_file, load_instance, note_reading
from hmapp.lab.options.messages import warn_of_caveats
from hmapp.lab.records.documents import SECONDS
from hmapp.lab.records.job_files import (
    AGENT_TABLE_FILE,
    MAP_FILE,
    REPLAY_FILE,
    SCENARIO_FILE,
    write_map,
)
from hmapp.lab.records.titles import job_title
from hmapp.lifelong.options import TURNING
from hmapp.problem.limits import MOST_AGENTS
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.problem.shifts.trips import trips_of
from hmapp.search.guidance.option import NO_WEIGHTS_WITH_SPEED
from hmapp.simulation.trips import TimedOutcome, TimedSolving, ValidPlan
from hmapp.views.replay import save_replay
from hmapp.views.replay.trips import scene_of_starts, scene_of_trips


class TripsJob(Job[TimedOutcome]):
    _executed: ValidPlan | None = None

    def load(self) -> Map:
        info, result, config = self.record.info, self.record.result, self.config
        options = self.setup.timing
        assert options
        result.cost_unit = SECONDS
        if guidance_file(config) or config.solver.get("save_guidance"):
            raise InputError(NO_WEIGHTS_WITH_SPEED)
        instance = load_instance(config)
        takes_a_move = config.motion == TURNING and options.turn_time is None
        robot = options.robot()
        trips = trips_of(instance, robot, options.cell_size, turns_take_a_move=takes_a_move)
        warn_of_caveats(trips.map)
        note_reading(self.record, trips.map.reading if isinstance(trips.map, Graph) else ())
        note_reading(self.record, instance.reading)
        self._site = Site(trips)
        if config.scenario is None and (drawn := _all_draws(instance, config.seed)):
            self._site.choose_ends(drawn)
        self._site.check_ends()
        info.map_name = instance.map.name
        info.agent_names = list(instance.names)
        info.parameters["robot_width"] = robot.width
        result.agents = info.parameters["agents"] = instance.agents
        return trips.map

    def write_problem(self) -> None:
        trips = self._site.trips
        instance = trips.instance
        write_map(self.record.folder, trips.map, with_lengths=True)
        if isinstance(trips.map, Graph):
            self.write(AGENT_TABLE_FILE, format_agent_table(trips.map, instance))
        else:
            distances = shortest_distances(instance)
            self.write(SCENARIO_FILE, format_scenario(instance, MAP_FILE, distances))
        self.write(TRIPS_FILE, format_trips(trips))

    def work(self) -> TimedSolving:
        return TimedSolving(self._site, self.setup.settings)

    def write_result(self, outcome: TimedOutcome) -> None:
        result = self.record.result
        result.soc_lower_bound = result.proven_lower_bound = outcome.soc_lower_bound
        result.makespan_lower_bound = outcome.makespan_lower_bound
        if not outcome.valid:
            return
        plan = outcome.valid.plan
        self.write(TIMELINE_FILE, format_timeline(self._site.trips.map, plan.timeline))
        result.soc = plan.soc
        result.makespan = plan.makespan
        result.moves = plan.moves
        result.sum_of_delays = outcome.sum_of_delays
        result.first_plan_seconds = outcome.first_plan_seconds
        result.cost_history = outcome.cost_history
        if self.setup.delays and not outcome.interrupted:
            self._execute(outcome.valid)

    def _execute(self, planned: ValidPlan) -> None:
        from hmapp.simulation.executions import executed_in_seconds  # slow to load

        assert self.setup.delays
        ending = executed_in_seconds(self._site, planned, self.setup.delays, self.setup.settings)
        self._executed = ending.record
        plan = ending.record.plan if ending.record else None
        note_execution(self.record, ending, plan)
        if plan and plan.delays is not None:
            self.write(EXECUTED_IN_SECONDS, format_timeline(self._site.trips.map, plan.timeline))
            self.write(DELAYS_FILE, format_delays(plan.delays))

    def draw(self, outcome: TimedOutcome) -> None:
        if not self.config.replay or self.record.info.interrupted:
            return
        trips = self._site.trips
        title = job_title(self.record, trips.instance.agents)
        if shown := self._executed or outcome.valid:
            planned = outcome.plan if self._executed else None
            scene = scene_of_trips(title, trips, shown.plan, shown.accounts, planned)
        else:
            scene = scene_of_starts(title, trips, outcome.status, outcome.reason)
        save_replay(scene, self.record.folder / REPLAY_FILE)


def _all_draws(instance: Instance, seed: int) -> Instance | None:
    """If the agents were drawn, return as many as can be. The instance's own come first."""
    count = min(int(instance.map.free.sum()), MOST_AGENTS)
    while not instance.origins and count >= instance.agents:
        try:
            drawn = random_instance(instance.map, count, seed)
        except TooManyAgentsError as shortage:
            count = shortage.most
            continue
        own = slice(instance.agents)
        first = replace(drawn, starts=drawn.starts[own], goals=drawn.goals[own])
        return drawn if first.has_the_places_of(instance) else None
    return None
