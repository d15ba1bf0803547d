"""`hmapp.simulate`: one lifelong run, as the command makes it, but with no folder and no Hydra."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from hmapp.errors import InputError
from hmapp.fleet.methods import check_planner
from hmapp.formats.benchmarks import scenario_named
from hmapp.formats.instances import read_agents
from hmapp.formats.job_folders import JobFolder
from hmapp.library.agent_lists import within_agent_limit
from hmapp.library.arrays import FileName, as_path
from hmapp.library.catalogue import build_planner
from hmapp.library.graphs import as_places
from hmapp.library.instances import (
    Instance,
    as_map,
    check_steps_are_accepted,
    unwrap,
    warn_of_caveats,
)
from hmapp.library.loading import find_source, map_of, with_own_agents
from hmapp.library.results import raise_unless_ended
from hmapp.library.run_options import RunOptions
from hmapp.library.run_results import RunResult
from hmapp.library.user_warnings import warn_user
from hmapp.lifelong.options import FEWEST_EDGES, MOTIONS, TURNING
from hmapp.options import check_choice, check_number, check_whole
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.graph import Map, Places
from hmapp.problem.maps.obedience import refuse_unobeyed
from hmapp.problem.one_shot import instance as one_shot
from hmapp.problem.one_shot.instance import LEAVE, Variant
from hmapp.runtime.context import Settings
from hmapp.runtime.runner import Concluded, Work, run
from hmapp.simulation.inputs import RunInputs
from hmapp.simulation.shift_figures import shift_findings
from hmapp.simulation.shift_problems.problem import shift_problem
from hmapp.simulation.shifts import ShiftSimulation
from hmapp.simulation.step_figures import step_figures
from hmapp.simulation.step_problems import step_problem
from hmapp.simulation.steps import StepSimulation, save_learned_weights


def simulate(
    map: FileName | Instance | None = None,
    scenario: FileName | int | None = None,
    *,
    graph: Any = None,
    starts: ArrayLike | Sequence[Any] | None = None,
    agents: int | None = None,
    solver: Any = "hmapp_plus",
    **options: Any,
) -> RunResult:
    """Make the lifelong run that the command would make, given the same options, and validate it.

    `map` and `scenario` are as for `load`, and `map` may also be an instance, for its map, its
    starts and its motion. Or give `blocked` or `graph`, as for an `Instance`, and perhaps `starts`.
    `solver` is `hmapp_plus`, `pibt`, `rhcr` or a planner of your own.

    The options are the command line's, by the last part of their names: `steps`, `step_work`,
    `seed`, `motion`, `guidance`, `stops` for `tasks.stops`, and so on. `tasks` may name a file.
    `assignment`, `delays` and `battery` take a choice's name. Each of the four also takes a dict
    of its options, as in `delays={"rate": 0.1}`.

    A run that stalls or runs out of time is a result, and raises nothing. Raises InputError for a
    wrong option, and SolverError if the planner crashes or breaks the rules.
    """
    # For the choice "random", `blocked` is the share of the cells.
    is_share = isinstance(options.get("blocked"), float | int) and map is not None
    blocked = None if is_share else options.pop("blocked", None)
    sorted_options = RunOptions(map, options)
    of_run = sorted_options.of_run
    planner, pace, settings = build_planner(solver, sorted_options.of_solver, of_a_run=True)
    if agents is not None:
        check_whole("agents", agents, 1)
        check_agent_count(agents)
    if of_run.get("motion") is not None:
        check_choice("motion", of_run["motion"], MOTIONS)
    source = _source(map, blocked, graph, sorted_options, settings.seed)
    inputs = _Inputs(
        options=sorted_options,
        source=source,
        scenario=scenario,
        starts=_given_starts(map, source, starts, scenario),
        unit_edges=of_run.get("unit_edges", isinstance(map, Instance) and map._unit_edges),
        map_file=source if isinstance(source, Path) else None,
        has_scenario=scenario is not None or starts is not None or isinstance(map, Instance),
        agents=None if agents is None else int(agents),
        seed=settings.seed,
        motion=of_run.get("motion") or (TURNING if _turns_in(map, source) else None),
        pace=dataclasses.replace(pace, steps=of_run.get("steps", pace.steps)),
        tasks=sorted_options.tasks(),
        assignment=sorted_options.assignment(),
        delays=sorted_options.delays(),
        shift=sorted_options.shift(),
        battery=sorted_options.battery(),
    )
    sorted_options.warn_of_idle()
    name = solver if isinstance(solver, str) else type(solver).__name__
    if inputs.shift:
        return _run_shift(inputs, planner, settings, name)
    return _run_steps(inputs, planner, settings, name)


def _run_steps(inputs: "_Inputs", planner: Any, settings: Settings, name: str) -> RunResult:
    instance, _, pace = step_problem(inputs)
    if pace.step_work and not instance.ticks:  # with ticks, it is also the time between plans
        inputs.note_idle(["step_time"], "with step_work")
    planner = inputs.planner_for(planner, instance)
    assignment = inputs.assignment_for(instance)
    outcome = _outcome_of(StepSimulation(instance, planner, assignment, pace, settings))
    save_learned_weights(planner, instance, outcome)
    return RunResult(name, instance, outcome, step_figures(instance, pace, outcome))


def _run_shift(inputs: "_Inputs", planner: Any, settings: Settings, name: str) -> RunResult:
    if (target := inputs.options.of_run.get("lead_time_target")) is not None:
        check_number("lead_time_target", target, 0.001)
    shift = shift_problem(inputs)
    check_planner(shift.instance.map, planner)
    planner = inputs.planner_for(planner, shift.instance)
    if not planner.minds_lengths:
        warn_user(f"solver={name}: {FEWEST_EDGES}")
    assignment = inputs.assignment_for(shift.instance)
    outcome = _outcome_of(ShiftSimulation(shift, planner, assignment, inputs.pace, settings))
    if outcome.stats.get("method") == "routes":
        idle = ["step_work", "threads", "guidance"]
        inputs.note_idle(idle, "here, since whole routes are planned")
    return RunResult(name, shift.instance, outcome, shift_findings(shift, outcome, target).figures)


def _outcome_of(work: Work[Concluded]) -> Concluded:
    outcome = run(work)
    raise_unless_ended(outcome)
    return outcome


def _source(
    map: FileName | Instance | None, blocked: Any, graph: Any, options: RunOptions, seed: int
) -> Path | JobFolder | Map:
    if sum(given is not None for given in (map, blocked, graph)) != 1:
        raise InputError("a run needs one floor: a map, or blocked for a grid, or graph")
    if map is None:
        return as_map(blocked, graph)
    return unwrap(map).map if isinstance(map, Instance) else find_source(map, options.of_map, seed)


def _turns_in(map: object, source: Path | JobFolder | Map) -> bool:
    """Whether the floor comes from an instance or a job in which agents turn."""
    if isinstance(map, Instance):
        return unwrap(map).turning
    return isinstance(source, JobFolder) and source.variant.turning


def _given_starts(
    map: object, source: Path | JobFolder | Map, starts: Any, scenario: object
) -> Places | None:
    if starts is None:
        return unwrap(map).starts if isinstance(map, Instance) and scenario is None else None
    if scenario is not None:
        raise InputError("give either starts or a scenario")
    floor = map_of(source)
    places = as_places(floor, within_agent_limit(starts, "starts"), "starts")
    return one_shot.Instance(floor, places, places, at_goal=LEAVE).starts  # which checks them


@dataclass(frozen=True, kw_only=True)
class _Inputs(RunInputs):
    options: RunOptions
    source: Path | JobFolder | Map
    scenario: FileName | int | None
    starts: Places | None
    unit_edges: bool

    def load_map(self) -> Map:
        return map_of(self.source)

    def load_starts(self, map: Map, agents: int | None) -> Places:
        if self.starts is not None:
            if agents and agents > len(self.starts):
                raise InputError(f"agents={agents} is over the {len(self.starts)} starts")
            return self.starts[:agents]
        if self.scenario is None:
            return with_own_agents(self.source, agents, self.seed, Variant(LEAVE)).starts
        name = str(self.scenario) if isinstance(self.scenario, Integral | int) else self.scenario
        file = scenario_named(as_path(name, "scenario"), map)
        return read_agents(file, map, agents, Variant(LEAVE)).starts

    def accept_map(self, map: Map) -> None:
        if self.shift:
            refuse_unobeyed(map)
        else:
            check_steps_are_accepted(map, self.unit_edges)
        warn_of_caveats(map)

    def warn(self, text: str) -> None:
        warn_user(text)

    def note_idle(self, options: list[str], why: str) -> None:
        self.options.warn_of(options, why)

    def note_reading(self, lines: Sequence[str]) -> None:
        """The library prints nothing."""
