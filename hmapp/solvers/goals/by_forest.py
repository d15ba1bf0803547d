"""CBS over all assignments of goals (Hönig et al. 2018): a forest with a tree for each.

The tree with the lowest bound is searched, and the next assignment gets its tree once no other has
a bound below its cost. A plan is the best when it costs no more than every bound.

Unlike in the paper, a tree is not kept while another is searched, since each has the whole
workspace of the optimal search. It starts anew when its turn comes again, and then goes on for at
least twice as long, so that little of all the work is done twice.
"""

import heapq
import math
from dataclasses import dataclass, field

from hmapp.problem.maps.graph import Places
from hmapp.problem.one_shot.assignments import GoalChoice
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.cbs.flat.optimal import OptimalSearch
from hmapp.search.cbs.options import TreeOptions
from hmapp.search.paths.schedule import trace_agents
from hmapp.search.paths.workspace import SEARCH_SHARE, open_flat_schedule
from hmapp.search.region_graph import flat_graph, with_poses
from hmapp.solvers.goals.by_assignment import no_assignment_has_a_plan


@dataclass(order=True)
class _Tree:
    bound: int  # no plan for its goals costs less
    work: int  # that its last search took
    goals: Places = field(compare=False)


class Forest:
    def __init__(self, instance: Instance, options: TreeOptions, context: Context) -> None:
        self._instance = instance
        self._options = options
        self._context = context
        self._layout = with_poses(flat_graph(instance.map), instance.turning)
        self._open: list[_Tree] = []  # a heap
        self._best: Plan | None = None
        self._best_cost = math.inf

    def best_plan(self) -> Plan:
        """Raises NoPlan if there is none, or if the solve has to stop."""
        context, objective, trees = self._context, self._options.objective, self._open
        assignments = GoalChoice(self._instance, context.check).assignments(objective)
        upcoming = next(assignments, None)
        context.stats["assignments"] = 0
        while True:
            upcoming_cost = upcoming.cost if upcoming else math.inf
            bound = min(trees[0].bound if trees else math.inf, upcoming_cost, self._best_cost)
            if bound == math.inf:
                no_assignment_has_a_plan(context.stats["assignments"])
            context.prove(objective, int(bound))
            if self._best and bound == self._best_cost:
                return self._best
            if trees and trees[0].bound == bound:
                self._search(heapq.heappop(trees), upcoming_cost)
            elif upcoming:
                context.stats["assignments"] += 1
                # The assignment after this one costs at least as much.
                self._search(_Tree(upcoming.cost, 0, upcoming.goals), upcoming.cost)
                if self._best_cost > bound:  # or else that one is not needed, and slow to find
                    upcoming = next(assignments, None)

    def _search(self, tree: _Tree, upcoming_cost: float) -> None:
        """Search until the tree is done with, or put it back once another has a lower bound."""
        context, objective = self._context.for_part(), self._options.objective
        count, least = context.stats["assignments"], self._context.bounds[objective]
        context.progress = lambda: f"lower bound {least:,}, {count:,} assignments"
        rival = min(self._open[0].bound if self._open else math.inf, upcoming_cost)
        schedule = open_flat_schedule(self._instance.assigned(tree.goals), self._layout, context)
        search = OptimalSearch(schedule, self._options, context.memory(SEARCH_SHARE), context)
        try:
            for _ in search.turns():
                bound = max(tree.bound, context.bounds.get(objective, 0))
                if bound >= self._best_cost:
                    return
                if bound > rival and search.work >= 2 * tree.work:
                    heapq.heappush(self._open, _Tree(bound, search.work, tree.goals))
                    return
        except NoPlan as ending:
            if ending.status != Status.UNSOLVABLE:
                raise
            return
        plan = self._layout.plan(trace_agents(search.schedule))
        if getattr(plan, objective) < self._best_cost:
            self._best, self._best_cost = plan, getattr(plan, objective)
