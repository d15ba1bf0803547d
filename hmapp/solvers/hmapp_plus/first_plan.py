"""The search for any plan at all: LaCAM, and if that is slow, its end game and collision repair."""

from hmapp.jit.arrays import IntGrid
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.search.distances.goal_tables import GoalTables, flat_distances
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.lacam.lacam import new_lacam_search, restart_search
from hmapp.search.paths.workspace import SEARCH_SHARE
from hmapp.search.retiming import retimed_plan
from hmapp.solvers.hmapp_plus.end_game import finish_by_pushing
from hmapp.solvers.hmapp_plus.stages import Stages
from hmapp.solvers.lacam import continue_lacam
from hmapp.solvers.lns import Lns, continue_repair

_LACAM_TURN = 2_000_000  # agent steps
_REPAIR_TURN = 50_000  # states
_FIRST_RESTART = 30_000  # configurations; a jam that lasts so long rarely ends soon


def short_run(to_goal: GoalTables) -> int:
    """The expansions within which LaCAM has a plan, unless it jams."""
    return 4 * int(to_goal.shortest.max()) + _LACAM_TURN // len(to_goal.goals) // 10


class FirstPlanSearch:
    def __init__(self, instance: Instance, stages: Stages) -> None:
        self._stages, context = stages, stages.context
        self._instance = instance
        self.free_soc = 0  # of the plan that it has found, before any turns were put in
        with stages.running("complete_search"):
            self._layout, self._to_goal = flat_distances(instance, context)
            memory, random = context.memory(SEARCH_SHARE), context.random("configurations")
            self._lacam = new_lacam_search(plain_costs(self._to_goal), memory, random, context)
        self._restart_at = max(_FIRST_RESTART, 32 * int(self._to_goal.shortest.max()))

    def run_briefly(self) -> None:
        self._continue_lacam(short_run(self._to_goal))

    def take_turns(self) -> Plan:
        """Until there is a plan, or proof that there is none."""
        stages, context, agents = self._stages, self._stages.context, len(self._to_goal.goals)
        repair, steps = Lns().begin(self._layout, self._to_goal, context), _LACAM_TURN // agents + 1
        turn = granted = 0
        if self._is_jammed(steps):
            restart_search(self._lacam)
        while True:
            turn += 1
            if plan := self._continue_lacam(steps):
                return plan
            is_jammed = self._is_jammed(steps)
            if (is_jammed or turn.bit_count() == 1) and (plan := self._play_end_game()):
                return plan
            if is_jammed:  # a fresh start needs no more memory, and has new luck
                restart_search(self._lacam)
                self._restart_at = self._restart_at * 3 // 2
            if 4 * repair.conflicts.count > agents and turn % 4:  # it is far from a plan
                continue
            granted += _REPAIR_TURN  # one search can overrun a turn, and then it misses the next
            with stages.running("repair"):
                trace = continue_repair(repair, granted - repair.search.expanded, context)
                if trace is not None:
                    return self._offer(trace)

    def _offer(self, trace: IntGrid) -> Plan:
        plan = self._layout.plan(trace)
        self.free_soc = plan.soc
        if self._instance.turning:
            plan = retimed_plan(self._instance, self._layout, trace)
        return self._stages.offer(plan)

    def _is_jammed(self, steps: int) -> bool:
        lacam = self._lacam
        is_full = lacam.node_count + steps > len(lacam.nodes) > steps + 1
        return is_full or lacam.node_count > self._restart_at

    def _continue_lacam(self, steps: int) -> Plan | None:
        with self._stages.running("complete_search"):
            trace = continue_lacam(self._lacam, steps, self._stages.context)
            return None if trace is None else self._offer(trace)

    def _play_end_game(self) -> Plan | None:
        context = self._stages.context
        with self._stages.running("end_game"):
            trace = finish_by_pushing(self._lacam, context.random("end game"), context)
            return None if trace is None else self._offer(trace)
