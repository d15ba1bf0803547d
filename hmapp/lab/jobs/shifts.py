"""A lifelong job with speed: its shift, and what that leaves in its record."""

from collections.abc import Callable

import numpy as np
from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.jit.arrays import Floats
from hmapp.lab.inputs import league_problem_of
from hmapp.lab.jobs.lifelong import begin_record
from hmapp.lab.jobs.lifelong_inputs import own_instance
from hmapp.lab.jobs.setup import JobSetup, LifelongSetup
from hmapp.lab.records.documents import JobRecord, JobResult
from hmapp.lab.records.job_files import REPLAY_FILE, write_map, write_traceback
from hmapp.lab.records.run_files import write_shift
from hmapp.lab.terminal import warn
from hmapp.lifelong.options import FEWEST_EDGES, TURNING, USUAL_DURATION
from hmapp.lifelong.shifts.runner import ShiftOutcome, simulate_shift
from hmapp.problem.lifelong.stalls import Stall
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.metres import usual_move_seconds
from hmapp.problem.maps.tight_spots import tight_spots
from hmapp.problem.shifts.figures import (
    find_shift_stall,
    judge_fleet,
    shift_figures,
    waits_by_place,
)
from hmapp.problem.shifts.shift import Shift
from hmapp.problem.status import Status
from hmapp.views.replay import save_replay
from hmapp.views.replay.shifts import scene_of_shift


def simulate_and_write(
    record: JobRecord,
    config: DictConfig,
    setup: JobSetup,
    on_progress: Callable[[str], None] | None,
    on_loaded: Callable[[], None] | None,
) -> None:
    assert setup.lifelong
    info, shift = record.info, _shift(record, config, setup.lifelong)
    if not hasattr(setup.solver, "new_router"):
        warn(f"solver={record.result.solver}: {FEWEST_EDGES}")
    assignment = begin_record(record, shift.instance, setup.lifelong)
    write_map(record.folder, shift.instance.map, with_lengths=True)
    if on_loaded:
        on_loaded()

    pace = setup.lifelong.pace
    outcome = simulate_shift(shift, setup.solver, assignment, pace, setup.settings, on_progress)
    if outcome.stats.get("method") == "routes":
        for key in sorted({"step_work", "threads", "solver.guidance"} & {*info.overridden}):
            warn(f"{key} has no effect on a floor with room, where whole routes are planned")
    info.interrupted, ending = outcome.ending.interrupted, outcome.ending
    try:
        waits, stall = _keep(record, shift, outcome)
    except KeyboardInterrupt:  # the run has ended, and is to be kept
        (waits, stall), info.interrupted = _keep(record, shift, outcome), True
    if stall:
        warn(f"{info.name}: {stall.description}")
    try:
        if config.replay and not info.interrupted:  # Ctrl-C is to be quick
            shown = shift, outcome.run, outcome.accounts, waits, ending.status, ending.reason, stall
            save_replay(scene_of_shift(info.name, *shown), record.folder / REPLAY_FILE)
    except KeyboardInterrupt:
        info.interrupted = True


def _shift(record: JobRecord, config: DictConfig, setup: LifelongSetup) -> Shift:
    options = setup.shift
    assert options
    if league := league_problem_of(config):
        advice = f"leave speed unset, or take its map alone, {league.included_files()[0]}"
        raise InputError(f"{league.path} has the League's rules, in steps: {advice}")
    instance = own_instance(record, config, setup)
    map, turn_time = instance.map, options.turn_time or 0.0
    if config.motion == TURNING and options.turn_time is None:
        turn_time = usual_move_seconds(map, options.speed)  # a step, as without speed
    if turn_time and isinstance(map, Graph) and map.coordinates is None:
        raise InputError(f"turns cannot take time, since the map {map.name} has no coordinates")
    for spot in tight_spots(map, options.robot_width):
        warn(spot)
    is_listed = instance.orders and setup.tasks.file
    shift = Shift(
        instance=instance,
        speed=options.speed,
        turn_time=turn_time,
        duration=options.duration or (None if is_listed else USUAL_DURATION),
        dwell=setup.tasks.dwell or 0.0,
    )
    if (orders := instance.orders) and shift.duration:
        end = f"the run ends at duration={shift.duration:g}"
        if orders.releases[0] >= shift.duration:
            raise InputError(f"the first order is released at {orders.releases[0]:g} s, and {end}")
        if late := len(orders) - orders.released_by(shift.duration):
            warn(f"{end}, before the release of {late:,} of the {len(orders):,} orders")
    shift.check_size()
    return shift


def _keep(record: JobRecord, shift: Shift, outcome: ShiftOutcome) -> tuple[Floats, Stall | None]:
    judged = shift, outcome.run, outcome.accounts
    waits, stall = waits_by_place(*judged), find_shift_stall(*judged)
    write_shift(record.folder, shift, outcome.run, waits)
    if outcome.ending.error:
        write_traceback(record.folder, outcome.ending.error)
    _store(shift, outcome, stall, record.result)
    record.result.stats["waiting_seconds"] = float(waits.sum())
    return waits, stall


def _store(shift: Shift, outcome: ShiftOutcome, stall: Stall | None, result: JobResult) -> None:
    run, accounts, ending = outcome.run, outcome.accounts, outcome.ending
    result.status, result.reason, result.peak_memory_mb = (
        ending.status,
        ending.reason,
        ending.peak_memory_mb,
    )
    result.solve_seconds, result.preparation_seconds = outcome.seconds, outcome.preparation_seconds
    result.tasks_finished = int(np.isfinite(accounts.finishes).sum())
    vars(result).update(shift_figures(run, accounts))
    result.stats = {"simulated_seconds": run.seconds} | outcome.stats
    if orders := shift.instance.orders:
        result.stats["unfinished"] = orders.released_by(shift.duration) - result.tasks_finished
    if (ending.status == Status.SOLVED) and (verdict := judge_fleet(shift, run, accounts)):
        result.stats["released_per_hour"], result.stats["grace_seconds"], keeps_up = verdict
        if keeps_up is not None:
            result.stats["keeps_up"] = int(keeps_up and not stall)
    if stall:
        result.stalled_since, result.stats["stall"] = stall.since, stall.description
