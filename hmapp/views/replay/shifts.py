"""A run in seconds as a scene."""

import math
from collections import Counter

import numpy as np

from hmapp.jit.arrays import NONE, FlagGrid, Floats, IntGrid
from hmapp.problem.lifelong.stalls import Stall
from hmapp.problem.maps.graph import Graph
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.shifts.figures import shift_figures
from hmapp.problem.shifts.shift import Shift, ShiftRun, Timeline
from hmapp.problem.shifts.validator import Accounts, late_spans
from hmapp.problem.status import Status
from hmapp.views.replay.scene import (
    AT_STOP,
    IDLE,
    MOVING,
    STALLED,
    WAITING,
    Clock,
    Scene,
    Trouble,
    Work,
)

_MOST_VISITS = 1_000_000
_MOST_FRAMES, _MOST_CELLS = 100_000, 1_500_000  # the second is frames times robots
_MOST_LABELS = 40


def scene_of_shift(
    title: str,
    shift: Shift,
    run: ShiftRun,
    accounts: Accounts,
    waits: Floats,
    verdict: str,
    remark: str | None,
    stall: Stall | None,
) -> Scene:
    """As far as a page holds."""
    instance, map, seconds, timeline = shift.instance, shift.instance.map, run.seconds, run.timeline
    remarks = [remark, stall.description if stall else None]
    if len(timeline.robots) > _MOST_VISITS:
        seconds = float(np.partition(timeline.arrivals, _MOST_VISITS)[_MOST_VISITS])
        timeline = Timeline(
            *(column[timeline.arrivals <= seconds] for column in vars(timeline).values())
        )
        remarks.append(f"the first {seconds:,.0f} of {run.seconds:,.0f} s are shown")
    frame = math.ceil(seconds / min(_MOST_CELLS // instance.agents, _MOST_FRAMES)) or 1
    times = np.minimum(np.arange(math.ceil(seconds / frame) + 1) * frame, seconds)
    indices, doing = _frames(shift, run, accounts, times)
    aims, stops = _aims(run, frame, instance.agents)
    done = np.flatnonzero(accounts.finishes <= seconds)
    first_stops = np.sort(run.events["time"][run.events["stop"] == 0])
    trouble = (
        None
        if stall is None
        else Trouble(timestep=min(stall.since // frame, len(times) - 1), agents=stall.agents)
    )
    late = [
        late_spans(run, robot).searchsorted(times, "right") % 2 > 0
        for robot in range(instance.agents)
    ]
    return Scene(
        title=title,
        instance=Instance(map, instance.starts, instance.starts),
        plan=Plan(map.places(indices)),
        verdict=STALLED if stall and verdict == Status.SOLVED else verdict,
        remark="; ".join(filter(None, remarks)) or None,
        trouble=trouble,
        shortest=np.zeros(instance.agents, np.int32),
        work=Work(
            aims=aims,
            goals=map.places(stops),
            finishes=np.column_stack(
                [np.ceil(accounts.finishes[done] / frame), accounts.takers[done]]
            ).astype(np.int32),
            headings=None,
            late=None if run.delays is None else np.transpose(late) & (doing != IDLE),
        ),
        clock=Clock(
            frame_seconds=frame,
            move_seconds=shift.usual_move,
            time_of_day=run.orders.clock,
            timeline=timeline,
            doing=doing,
            backlog=(
                np.searchsorted(run.orders.releases, times, "right")
                - first_stops.searchsorted(times, "right")
            ).astype(np.int32),
            waits=waits,
            task_names=run.orders.ids,
            labelled=_labelled(shift, run),
            figures=_figures(run, accounts),
        ),
    )


def _frames(
    shift: Shift, run: ShiftRun, accounts: Accounts, times: Floats
) -> tuple[IntGrid, FlagGrid]:
    """By frame and robot: its last place, and what it is doing."""
    timeline, shape = run.timeline, (len(times), shift.instance.agents)
    indices, doing = np.empty(shape, np.int32), np.empty(shape, np.uint8)
    stops = run.events[run.events["stop"] != NONE]
    ends = stops["time"] + [run.orders.dwells[task][stop] for *_, task, stop in stops.tolist()]
    for robot, own in enumerate(timeline.by_robot(shape[1])):
        rows = own.start + timeline.arrivals[own].searchsorted(times, "right") - 1
        begun, ended = (
            each[stops["robot"] == robot].searchsorted(times, "right")
            for each in (stops["time"], ends)
        )
        has_task = np.searchsorted(accounts.working[robot], times, "right") % 2 > 0
        moves = times >= timeline.departures[rows] - accounts.turns[rows]
        indices[:, robot] = timeline.indices[rows]
        doing[:, robot] = np.select(
            [moves, begun > ended, has_task], [MOVING, AT_STOP, WAITING], IDLE
        )
    return indices, doing


def _aims(run: ShiftRun, frame: float, robots: int) -> tuple[IntGrid, IntGrid]:
    """As `Work` has them, and the index of each one's stop."""
    orders, aims = run.orders, [(0, robot, NONE, 0) for robot in range(robots)]
    for time, robot, task, stop in run.events.tolist():
        time += 0 if stop == NONE else orders.dwells[task][stop]
        is_over = task == NONE or stop + 1 == len(orders.listed[task])
        aims.append((math.ceil(time / frame), robot, *((NONE, 0) if is_over else (task, stop + 1))))
    aims.sort(key=lambda aim: aim[1])
    stops = [0 if task == NONE else orders.listed[task][stop] for *_, task, stop in aims]
    return np.array(aims, np.int32), np.array(stops, np.int32)


def _labelled(shift: Shift, run: ShiftRun) -> list[int]:
    """Stations, stops and parking places; or where those are many, the stops that stand out."""
    if not isinstance(graph := shift.instance.map, Graph):
        return []
    counts = Counter(stop for stops in run.orders.listed for stop in stops)
    places = [*dict.fromkeys([*dict(counts.most_common()), *graph.stations, *graph.parking])]
    if len(places) <= _MOST_LABELS:
        return places
    usual = counts.total() / len(counts)
    return [stop for stop, count in counts.most_common(_MOST_LABELS) if count > 3 * usual]


def _figures(run: ShiftRun, accounts: Accounts) -> dict[str, str]:
    figures = shift_figures(run, accounts)
    forms = {
        "tasks_per_hour": ("orders an hour", "{:,.1f}"),
        "lead_time_mean": ("mean lead time", "{:,.0f} s"),
        "utilisation": ("utilisation", "{:.0%}"),
    }
    return {
        name: form.format(figures[key])
        for key, (name, form) in forms.items()
        if figures[key] is not None
    }
