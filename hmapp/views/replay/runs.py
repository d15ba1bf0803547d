"""A lifelong run as a scene."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, FlagGrid, IntGrid
from hmapp.problem.lifelong.instance import FORWARD, WAIT, LifelongInstance, Run
from hmapp.problem.lifelong.stalls import Stall
from hmapp.problem.lifelong.ticks import quarter_turns, whole_actions
from hmapp.problem.lifelong.validator import Event, Tally
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import Status
from hmapp.views.replay.scene import Scene, Trouble, Work

MOST_ACTIONS = 10_000_000


def scene_of_run(
    title: str,
    instance: LifelongInstance,
    run: Run,
    tally: Tally,
    verdict: str,
    remark: str | None,
    trouble: Trouble | None = None,
    stall: Stall | None = None,
) -> Scene:
    """Show a run up to its fault, if it has one, and for as many steps as a page holds."""
    map, wanted = instance.map, trouble.timestep if trouble else run.steps
    if stall:
        verdict = Status.STALLED if verdict == Status.SOLVED else verdict
        is_news = remark and remark != stall.description
        remark = f"{remark}; {stall.description}" if is_news else stall.description
        trouble = Trouble(timestep=stall.since, agents=stall.agents)
    if (last := min(wanted, MOST_ACTIONS // instance.agents)) < wanted:
        cut = f"The first {last:,} of {run.steps:,} steps are shown."
        remark = f"{remark}. {cut}" if remark else cut
        trouble = trouble if trouble and trouble.timestep <= last else None
    indices = run.indices[: last + 1].copy()
    indices[last] = np.where(indices[last] == NONE, indices[last - 1], indices[last])
    idle = [Event(0, agent, NONE, 0) for agent in range(instance.agents)]
    aims = sorted(idle + [aim for aim in tally.aims if aim.time <= last], key=lambda aim: aim.agent)
    goals = [0 if aim.task == NONE else instance.tasks.stops(aim.task)[aim.stop] for aim in aims]
    finishes = [event[:2] for event in tally.finishes if event.time <= last]
    work = Work(
        aims=np.array(aims, np.int32),
        goals=map.places(np.array(goals)),
        finishes=np.array(finishes, np.int32).reshape(-1, 2),
        headings=None if run.headings is None else run.headings[: last + 1],
        late=None if run.delays is None else _late(run.delays, indices.shape),
    )
    if run.actions is not None:
        work = _with_ticks(work, instance, run.actions[:last])
    return Scene(
        title=title,
        instance=Instance(map, instance.starts, instance.starts),
        plan=Plan(map.places(indices)),
        verdict=verdict,
        remark=remark,
        trouble=trouble,
        shortest=np.zeros(instance.agents, np.int32),
        work=work,
    )


def _late(delays: IntGrid, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    late = np.zeros(shape, bool)
    for agent, begins, ends in delays[delays[:, 1] < len(late)].tolist():
        late[begins:ends, agent] = True
    return late


def _with_ticks(work: Work, instance: LifelongInstance, actions: FlagGrid) -> Work:
    assert instance.ticks
    ticks, shape = instance.ticks.per_action, (len(actions) + 1, instance.agents)
    slides, headings = np.zeros(shape, np.uint8), np.zeros(shape, np.int32)
    for agent, letters in enumerate(actions.T):
        doing, acts = letters.copy(), letters != WAIT
        doing[acts] = whole_actions(letters, ticks).repeat(ticks)[: acts.sum()]
        slides[1:, agent] = (doing == FORWARD).cumsum() % ticks
        headings[1:, agent] = quarter_turns(doing).cumsum() % (4 * ticks)
    return replace(work, headings=headings, slides=slides, ticks=ticks)
