"""A lifelong job: its instance, its run, and what it leaves in its record."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.formats.tasks.task_lists import read_task_list
from hmapp.formats.text import user_path
from hmapp.lab.inputs import league_problem_of
from hmapp.lab.jobs.inputs import load_instance
from hmapp.lab.jobs.setup import JobSetup, LifelongSetup
from hmapp.lab.options.config import is_among
from hmapp.lab.options.messages import warn_of_remark
from hmapp.lab.records.documents import JobRecord, JobResult
from hmapp.lab.records.job_files import clear_folder
from hmapp.lab.records.run_files import draw_run, write_problem, write_run
from hmapp.lab.terminal import warn
from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.options import FREE, TURNING
from hmapp.lifelong.runner import Outcome, simulate
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.stalls import longest_task_steps, longest_untaken_steps
from hmapp.problem.lifelong.tasks import DrawnTasks, ListedTasks, Tasks
from hmapp.problem.maps.areas import connected_areas, mutually_reachable
from hmapp.problem.maps.graph import Map
from hmapp.problem.one_shot.instance import LEAVE

_SPANS = 50  # into which a run is cut, for its throughput over time
_MOST_NAMED = 5


def run_and_write(
    record: JobRecord,
    config: DictConfig,
    setup: JobSetup,
    on_progress: Callable[[str], None] | None,
    on_loaded: Callable[[], None] | None,
) -> None:
    assert setup.lifelong
    info, lifelong, league = record.info, setup.lifelong, _league_problem(config)
    instance = league.instance(config.agents) if league else _own_instance(config, lifelong)
    if league:
        _note_idle(record, ["tasks", *["assignment"] * (not instance.pool)])
    instance = replace(instance, delays=lifelong.delays or instance.delays)
    instance.check_reachable()
    clear_folder(record.folder, instance.map, lifelong=True)
    info.map_name = league.path.stem if league else instance.map.name
    record.result.agents = info.parameters["agents"] = instance.agents
    info.parameters["motion"] = TURNING if instance.turning else FREE
    assignment = (lifelong.assignment or Matching()) if instance.pool else None
    if not lifelong.assignment:
        info.parameters["assignment"] = "matching" if assignment else "none"
    if not lifelong.delays:
        info.parameters["delays"] = "league" if instance.delays else "none"
    write_problem(record.folder, instance, league)
    if on_loaded:
        on_loaded()

    outcome = simulate(
        instance, setup.solver, assignment, lifelong.pace, setup.settings, on_progress
    )
    info.interrupted = outcome.interrupted
    try:
        write_run(record.folder, instance, outcome, bool(league))
    except KeyboardInterrupt:  # the run has ended, and is to be kept
        write_run(record.folder, instance, outcome, bool(league))
        info.interrupted = True
    _store(instance, outcome, record.result)
    if outcome.stall:
        warn(f"{info.name}: {outcome.stall.description}")
    try:
        if config.replay and not info.interrupted:  # Ctrl-C is to be quick
            draw_run(record, instance, outcome)
    except KeyboardInterrupt:
        info.interrupted = True


def _league_problem(config: DictConfig) -> LeagueProblem | None:
    if not (source := league_problem_of(config)):
        return None
    path = source.path
    if source.unknown_rules:
        raise InputError(source.unknown_rules)
    if source.has_ticks and config.delays:
        raise InputError(f"{path} has its own delays: leave delays unset, or edit its delayConfig")
    for key in source.idle_keys:
        warn(f'{path}: {key} has no effect without "version": "2026 LoRR"')
    for key, clashes in (("scenario", config.scenario), ("motion", config.motion == FREE)):
        if clashes:
            advice = f"leave {key} unset, or take its map alone, {source.included_files()[0]}"
            raise InputError(f"{path} has its own agents, and they turn: {advice}")
    return source


def _note_idle(record: JobRecord, options: list[str]) -> None:
    for key in record.info.overridden:
        if is_among(key, options) and not is_among(key, record.info.unused):
            warn(f"{key} has no effect: this League problem has its own rules for tasks")
    record.info.unused += options


def _own_instance(config: DictConfig, setup: LifelongSetup) -> LifelongInstance:
    """Its starts are those of the one-shot instance, whose goals are of no account."""
    one_shot, options = load_instance(config, LEAVE), setup.tasks
    warn_of_remark(map := one_shot.map)
    if options.file:
        tasks: Tasks = ListedTasks(read_task_list(user_path(options.file), map))
    else:
        areas = mutually_reachable(map).ravel()
        room = np.flatnonzero(areas == np.bincount(areas[map.index(one_shot.starts)]).argmax())
        tasks = DrawnTasks(map, room, one_shot.agents, options.stops, config.seed)
        _warn_of_traps(map, room)
    return LifelongInstance(
        map=map,
        starts=one_shot.starts,
        tasks=tasks,
        turning=config.motion == TURNING,
        pool=max(int(round(options.pool * one_shot.agents, 6)), 1) if setup.assignment else 0,
        reveal=options.reveal,
    )


def _warn_of_traps(map: Map, room: NDArray[np.int64]) -> None:
    if not map.one_way:
        return
    areas = connected_areas(map)
    if len(traps := np.setdiff1d(np.flatnonzero(areas == areas[room[0]]), room)):
        names = ", ".join(map.show(place) for place in map.places(traps[:_MOST_NAMED]))
        count = f"{len(traps):,} {'vertex' if len(traps) == 1 else 'vertices'}"
        warn(
            f"no task is drawn on {count} of {map.name}, since one-way edges leave no way there "
            f"and back: {names}{', ...' * (len(traps) > _MOST_NAMED)}"
        )


def _store(instance: LifelongInstance, outcome: Outcome, result: JobResult) -> None:
    steps, times = outcome.run.steps, [event.time for event in outcome.tally.finishes]
    result.status, result.reason, result.stats = outcome.status, outcome.reason, outcome.stats
    result.solve_seconds, result.peak_memory_mb = outcome.seconds, outcome.peak_memory_mb
    result.tasks_finished, result.throughput = len(times), len(times) / max(steps, 1)
    result.longest_task_steps = longest_task_steps(outcome.run, outcome.tally)
    if instance.pool:
        untaken = longest_untaken_steps(instance, outcome.run, outcome.tally)
        result.stats["longest_untaken_steps"] = untaken
    if outcome.stall:
        result.stalled_since, result.stats["stall"] = outcome.stall.since, outcome.stall.description
    result.slowest_step_seconds = max(outcome.step_seconds, default=None)
    result.preparation_seconds = outcome.preparation_seconds
    ends = np.unique(np.linspace(0, steps, _SPANS + 1).round().astype(int))
    rates = np.diff(np.searchsorted(times, ends, side="right")) / np.diff(ends)
    result.throughput_history = list(zip(ends[1:].tolist(), rates.tolist(), strict=True))
