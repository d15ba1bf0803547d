"""The files of a lifelong job's folder."""

from pathlib import Path

from hmapp.formats.plans import shift_files
from hmapp.formats.plans.league_outputs import format_output
from hmapp.formats.plans.runs import format_run
from hmapp.formats.tasks import SHIFT_FILE, TASK_TABLE_FILE, TIMELINE_FILE
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.formats.text import write_atomically
from hmapp.jit.arrays import Floats
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.records.job_files import (
    LEAGUE_FILE,
    LEAGUE_PROBLEM_FILE,
    REPLAY_FILE,
    RUN_FILE,
    WAITS_FILE,
    write_map,
    write_traceback,
)
from hmapp.lifelong.runner import Outcome
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.validator import order_fates
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.views.replay import save_replay
from hmapp.views.replay.runs import scene_of_run


def write_problem(folder: Path, instance: LifelongInstance, league: LeagueProblem | None) -> None:
    if league is None:
        write_map(folder, instance.map)
        return
    for name, content in league.copy(instance, LEAGUE_PROBLEM_FILE).items():
        write_atomically(folder / name, content)


def write_run(folder: Path, instance: LifelongInstance, outcome: Outcome, league: bool) -> None:
    run, tally = outcome.run, outcome.tally
    if league:
        output = format_output(instance, run, tally, outcome.step_seconds, outcome.late_steps)
        write_atomically(folder / LEAGUE_FILE, output)
    else:
        write_atomically(folder / RUN_FILE, format_run(instance, run, tally))
    if orders := instance.orders:
        table = shift_files.format_task_table(orders, *order_fates(orders, tally))
        write_atomically(folder / TASK_TABLE_FILE, table)
    if outcome.error:
        write_traceback(folder, outcome.error)


def write_shift(folder: Path, shift: Shift, run: ShiftRun, waits: Floats) -> None:
    for name, content in (
        (TIMELINE_FILE, shift_files.format_timeline(shift.instance.map, run.timeline)),
        (TASK_TABLE_FILE, shift_files.format_task_table(run.orders, run.takers, run.finishes)),
        (WAITS_FILE, shift_files.format_waits(shift.instance.map, waits)),
        (SHIFT_FILE, shift_files.format_shift(shift, run)),
    ):
        write_atomically(folder / name, content)


def draw_run(record: JobRecord, instance: LifelongInstance, outcome: Outcome) -> None:
    shown = instance, outcome.run, outcome.tally, outcome.status, outcome.reason
    scene = scene_of_run(record.info.name, *shown, stall=outcome.stall)
    save_replay(scene, record.folder / REPLAY_FILE)
