"""A lifelong job: its instance, its run, and what it leaves in its record."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.formats.tasks import TASK_TABLE_FILE
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.formats.text import user_path
from hmapp.lab.inputs import league_problem_of
from hmapp.lab.jobs.lifelong_inputs import note_idle, own_instance
from hmapp.lab.jobs.setup import JobSetup, LifelongSetup
from hmapp.lab.records.documents import JobRecord, JobResult
from hmapp.lab.records.job_files import clear_folder
from hmapp.lab.records.run_files import draw_run, write_problem, write_run
from hmapp.lab.terminal import warn
from hmapp.lifelong.assignment import InTurn, Matching
from hmapp.lifelong.options import FREE, TURNING
from hmapp.lifelong.runner import Outcome, simulate
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.stalls import longest_task_steps, longest_untaken_steps
from hmapp.problem.lifelong.validator import order_fates
from hmapp.problem.shifts.figures import lead_times

_SPANS = 50  # into which a run is cut, for its throughput over time


def run_and_write(
    record: JobRecord,
    config: DictConfig,
    setup: JobSetup,
    on_progress: Callable[[str], None] | None,
    on_loaded: Callable[[], None] | None,
) -> None:
    assert setup.lifelong
    info, lifelong, league = record.info, setup.lifelong, _league_problem(config)
    instance = league.instance(config.agents) if league else own_instance(record, config, lifelong)
    if league:
        idle = ["tasks", *["assignment"] * (not instance.pool)]
        note_idle(record, idle, "here: this League problem has its own rules for tasks")
    instance = replace(instance, delays=lifelong.delays or instance.delays)
    assignment = begin_record(record, instance, lifelong)
    info.map_name = league.path.stem if league else info.map_name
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


def begin_record(record: JobRecord, instance: LifelongInstance, setup: LifelongSetup) -> Any:
    """Clear its folder, and note the options that the instance decides. Returns the assignment."""
    parameters = record.info.parameters
    if (file := setup.tasks.file) and user_path(file).resolve() == (
        record.folder / TASK_TABLE_FILE
    ).resolve():
        raise InputError(
            f"the job would write its own {TASK_TABLE_FILE} over {file}: choose another folder"
        )
    instance.check_reachable()
    clear_folder(record.folder, instance.map, lifelong=True)
    record.info.map_name = instance.map.name
    record.result.agents = parameters["agents"] = instance.agents
    parameters["motion"] = TURNING if instance.turning else parameters["motion"] or FREE
    if not setup.delays:
        parameters["delays"] = "league" if instance.delays else "none"
    if setup.assignment:
        return setup.assignment if instance.pool else None
    is_matched = instance.pool and not (instance.orders and setup.tasks.in_turn)
    parameters["assignment"] = "matching" if is_matched else "none"
    return Matching() if is_matched else InTurn() if instance.pool else None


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


def _store(instance: LifelongInstance, outcome: Outcome, result: JobResult) -> None:
    steps, times = outcome.run.steps, [event.time for event in outcome.tally.finishes]
    result.status, result.reason, result.stats = outcome.status, outcome.reason, outcome.stats
    result.solve_seconds, result.peak_memory_mb = outcome.seconds, outcome.peak_memory_mb
    result.tasks_finished, result.throughput = len(times), len(times) / max(steps, 1)
    result.longest_task_steps = longest_task_steps(outcome.run, outcome.tally)
    if instance.pool:
        untaken = longest_untaken_steps(instance, outcome.run, outcome.tally)
        result.stats["longest_untaken_steps"] = untaken
    if orders := instance.orders:
        leads = order_fates(orders, outcome.tally)[1] - orders.releases
        vars(result).update(lead_times(leads))
        result.stats["unfinished"] = len(orders) - len(times)
    if outcome.stall:
        result.stalled_since, result.stats["stall"] = outcome.stall.since, outcome.stall.description
    result.slowest_step_seconds = max(outcome.step_seconds, default=None)
    result.preparation_seconds = outcome.preparation_seconds
    ends = np.unique(np.linspace(0, steps, _SPANS + 1).round().astype(int))
    rates = np.diff(np.searchsorted(times, ends, side="right")) / np.diff(ends)
    result.throughput_history = list(zip(ends[1:].tolist(), rates.tolist(), strict=True))
