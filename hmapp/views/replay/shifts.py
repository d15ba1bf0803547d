"""A run in seconds as a scene."""

import numpy as np

from hmapp.problem.lifelong.stalls import Stall
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.shift import Shift, ShiftRun, Timeline
from hmapp.problem.shifts.waits import Waits
from hmapp.problem.status import Status
from hmapp.views.replay.scene import Scene, ShiftRecord, Trouble

MOST_VISITS = 5_000_000  # a browser holds 24 bytes for each


def scene_of_shift(
    title: str,
    shift: Shift,
    run: ShiftRun,
    accounts: Accounts,
    waits: Waits,
    verdict: str,
    remark: str | None,
    stall: Stall | None,
) -> Scene:
    """Show a shift for as long as a page holds."""
    instance = shift.instance
    seconds = run.seconds
    timeline = run.timeline
    turns = accounts.turns
    remarks = [*dict.fromkeys([remark, stall.description if stall else None])]
    if len(timeline.robots) > MOST_VISITS:
        seconds = float(np.partition(timeline.arrivals, MOST_VISITS)[MOST_VISITS])
        is_shown = timeline.arrivals <= seconds
        timeline = Timeline(*(column[is_shown] for column in vars(timeline).values()))
        turns = turns[is_shown]
        remarks.append(f"the first {seconds:,.0f} of {run.seconds:,.0f} s are shown")
    trouble = None
    if stall:
        trouble = Trouble(timestep=min(stall.since, int(seconds)), agents=stall.agents)
    return Scene(
        title=title,
        instance=Instance(instance.map, instance.starts, instance.starts),
        plan=Plan(instance.starts[None]),
        verdict=Status.STALLED if stall and verdict == Status.SOLVED else verdict,
        remark="; ".join(filter(None, remarks)) or None,
        trouble=trouble,
        record=ShiftRecord(
            shift=shift,
            run=run,
            accounts=accounts,
            waits=waits,
            seconds=seconds,
            timeline=timeline,
            turns=turns,
        ),
    )
