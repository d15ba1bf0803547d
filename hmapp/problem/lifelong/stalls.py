"""What a valid run's record tells of agents that got nowhere, whoever planned it."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE, Ints
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.lifelong.validator import Event, Tally
from hmapp.problem.maps.areas import sparse_matrix

# Steps without progress up to the run's end, from which on that is a stall. With ticks, actions.
_FLEET_PATIENCE = 50  # of all who have a task
_AGENT_PATIENCE = 100  # of one agent, at least
_UTMOST_PATIENCE = 300  # of one agent, however slow all are; or half the run, if that is more
_MOST_NAMED = 4


@dataclass(frozen=True)
class Stall:
    since: int
    agents: list[int]
    description: str


def find_stall(instance: LifelongInstance, run: Run, tally: Tally) -> Stall | None:
    """Return the stall in which the run ends, of the whole fleet or of some agents, or None.

    An agent progresses when it makes a stop, or comes nearer to its next than it has been.
    """
    aims = {aim.agent: aim for aim in tally.aims}
    busy = {agent: aim for agent, aim in aims.items() if aim.task != NONE}
    began, legs = _legs(instance, tally)
    progress = _last_progress(instance, run, busy, began)
    last_stop = tally.arrivals[-1].time if tally.arrivals else 0
    step = instance.ticks.per_action if instance.ticks else 1
    ago = run.steps - _FLEET_PATIENCE * step
    if last_stop <= ago and all(progress(agent) <= ago for agent in busy):
        stuck = {agent: progress(agent) for agent in busy}
        since = max([last_stop, *stuck.values()])
    else:
        ago = run.steps - _patience(legs or [0], run.steps, step)
        slow = [agent for agent in busy if began[agent] <= ago]
        if instance.may_starve:  # a planner may then push an agent about, and leave its task undone
            slow = [agent for agent in slow if not np.ptp(run.indices[ago:, agent])]
        stuck = {agent: time for agent in slow if (time := progress(agent)) <= ago}
        since = min(stuck.values(), default=0)
    agents = sorted(stuck, key=stuck.__getitem__)
    return stall_of(instance, run.indices[-1], since, agents, f"step {since}") if stuck else None


def _patience(legs: list[int], steps: int, step: int) -> int:
    """Return the steps for which one agent may make no progress before that is a stall.

    Queues take time, so it grows with the `legs`, which are the steps that the stops have taken.
    """
    usual = max(_AGENT_PATIENCE * step, 2 * float(np.quantile(legs, 0.9)), 1.5 * max(legs))
    return int(min(usual, max(_UTMOST_PATIENCE * step, steps / 2)))


def _legs(instance: LifelongInstance, tally: Tally) -> tuple[list[int], list[int]]:
    """Return when each agent last set out, from a stop or being idle, and each stop's steps."""
    began = [0] * instance.agents
    idle = [True] * instance.agents
    legs = []
    events = [(e.time, False, e) for e in tally.arrivals] + [(e.time, True, e) for e in tally.aims]
    for time, is_aim, (_, agent, task, _) in sorted(events, key=lambda event: event[:2]):
        if not is_aim:
            legs.append(time - began[agent])
        if idle[agent] or not is_aim:
            began[agent] = time
        idle[agent] = task == NONE
    return began, legs


def _last_progress(
    instance: LifelongInstance, run: Run, aims: dict[int, Event], began: list[int]
) -> Callable[[int], int]:
    """Return a function that gives the time at which an agent came nearest to its next stop."""
    map = instance.map
    backwards = functools.cache(lambda: sparse_matrix(map.free.size, map.edges[:, ::-1]))

    @functools.cache
    def of(agent: int) -> int:
        from scipy.sparse.csgraph import dijkstra  # slow to load, and most runs do without

        stop = instance.tasks.stops(aims[agent].task)[aims[agent].stop]
        way = dijkstra(backwards(), indices=stop)[run.indices[began[agent] :, agent]]
        return began[agent] + int(way.argmin())

    return of


def stall_of(
    instance: LifelongInstance, ends: Ints, since: int, agents: list[int], when: str
) -> Stall:
    """Describe a stall of these agents. `ends` has every agent's last place, as an index."""
    named = [f"agent {a} on {instance.map.show_index(ends[a])}" for a in agents[:_MOST_NAMED]]
    more = f" and {len(agents) - len(named)} more" * (len(agents) > len(named))
    who = f"{len(agents)} of {instance.agents} agents"
    where = ", ".join(named) + more
    return Stall(since, agents, f"stalled since {when}: {who} got nowhere ({where})")


def longest_task_steps(run: Run, tally: Tally) -> int:
    """Return the most steps that a task was under way, also if it passed between agents."""
    held: dict[int, int] = {}  # each agent's task
    taken: dict[int, int] = {}  # since when each task is under way
    longest = 0
    for time, aims in itertools.groupby(tally.aims, key=lambda aim: aim.time):
        changes = {aim.agent: aim.task for aim in aims}
        before, after = {held.get(agent, NONE) for agent in changes}, {*changes.values()}
        longest = max([longest, *(time - taken.pop(task) for task in before - after - {NONE})])
        taken |= dict.fromkeys(after - before - {NONE}, time)
        held |= changes
    return max(longest, run.steps - min(taken.values(), default=run.steps))


def longest_untaken_steps(instance: LifelongInstance, run: Run, tally: Tally) -> int:
    """The longest that a task of the pool waited for its first agent."""
    released = [0] * instance.pool + [event.time for event in tally.finishes]
    if instance.orders:
        released = [min(int(time), run.steps) for time in instance.orders.releases]
    taken = {aim.task: aim.time for aim in reversed(tally.aims)}
    return max(taken.get(task, run.steps) - time for task, time in enumerate(released))
