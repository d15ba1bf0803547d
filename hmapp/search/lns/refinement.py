"""Improving a valid plan on several threads, until time is up.

In each round every thread improves its own copy for a few milliseconds. Then the first takes over
the others' moves where they still fit, and the others catch up with it. When that stalls, it
is *kicked*: for one round its moves may lose. The best plan so far is kept.
"""

from collections.abc import Callable

import numpy as np

from hmapp.jit.arrays import IntGrid
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.distances.goal_tables import GoalTables, path_distances
from hmapp.search.lns.improvement import Improver, improve, new_improver
from hmapp.search.lns.sharing import add_path, adopt_moves, catch_up, mark_moved
from hmapp.search.paths.schedule import tidy_paths, trace_agents
from hmapp.search.paths.sipp import new_sipp
from hmapp.search.region_graph import VertexLayout

ProofSearch = Callable[[int], Plan | None]  # takes so much more work

_ROUND_WORK = 60_000
# It has stalled after so many rounds without gain, if they are such a share of all since the last
# kick. From then on a proof gets half of the time.
_STALL, _STALL_SHARE = 16, 0.3
_KICK = 2  # mean delays that a move may lose


def refine_plan(
    instance: Instance,
    plan: Plan,
    context: Context,
    prove: ProofSearch | None = None,
    work: int | None = None,
) -> Plan:
    """A plan whose sum of costs and makespan are no higher, or the optimal one from `prove`.

    Ends at the proven bound, when the signal says stop, or after so much `work`. With that limit
    it takes one thread, so that the plan is the same on any number.
    """
    layout, to_goal = path_distances(instance, context)
    threads, signal = 1 if work else context.settings.threads, context.signal
    paths = np.ascontiguousarray(layout.trace(plan).T)
    bound = int(to_goal.shortest.sum())
    improvers = [_load(plan, paths, layout, to_goal, threads, context) for _ in range(threads)]
    if signal.stop != RUNNING:
        return plan
    leader, helpers = improvers[0], improvers[1:]
    context.prove("soc", bound)
    best = plan

    def least_cost() -> int:
        return min(best.soc, bound + leader.delay)

    context.progress = lambda: (
        f"refining, sum of costs {least_cost():,}, lower bound {context.bounds['soc']:,}"
    )

    def cheapest() -> Plan:
        is_cheaper = bound + leader.delay < best.soc
        return layout.plan(trace_agents(leader.neighbourhood.schedule)) if is_cheaper else best

    rounds = idle = 0  # since the last kick
    has_stalled = False
    while least_cost() > context.bounds["soc"] and signal.stop == RUNNING:
        if work and leader.work >= work:
            break
        before = leader.delay
        context.team.run(lambda member: improve(improvers[member], _ROUND_WORK), threads)
        _share(leader, helpers)
        context.note_cost(bound + leader.delay)
        rounds, idle, leader.tolerance = rounds + 1, idle + 1 if leader.delay == before else 0, 0
        if idle > max(_STALL, _STALL_SHARE * rounds):
            best, rounds, idle, has_stalled = cheapest(), 0, 0, True
            leader.tolerance = 1 + _KICK * leader.delay // instance.agents
        if prove and has_stalled and (optimal := prove(_ROUND_WORK)):
            best = optimal if optimal.soc < least_cost() else best
            break
    context.stats["refine_iterations"] = sum(improver.iterations for improver in improvers)
    return cheapest()


def _load(
    plan: Plan,
    paths: IntGrid,
    layout: VertexLayout,
    to_goal: GoalTables,
    threads: int,
    context: Context,
) -> Improver:
    search = new_sipp(layout, to_goal, plan.makespan, context, 1 / threads)
    for agent, arrival in enumerate(plan.arrivals.tolist()):
        if context.signal.stop == RUNNING:
            add_path(search.intervals, agent, paths[agent, : arrival + 1])
    return new_improver(search, plan.makespan, plan.soc - int(to_goal.shortest.sum()))


def _share(leader: Improver, helpers: list[Improver]) -> None:
    moved = np.zeros(len(leader.neighbourhood.included), np.uint8)
    mark_moved(leader, moved)
    for helper in helpers:
        mark_moved(helper, moved)
        adopt_moves(leader, helper)
    for helper in helpers:
        catch_up(helper, leader, moved)
    for improver in (leader, *helpers):
        tidy_paths(improver.neighbourhood.schedule)
