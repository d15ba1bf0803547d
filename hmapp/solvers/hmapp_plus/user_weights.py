"""hmapp_plus with the user's own weights of moves.

It keeps to the searches that follow weights, and the others help out only if those jam. Turns are
not smoothed, since refinement knows no weights and would undo what they do.
"""

from typing import Any

from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.guidance.option import USER_WEIGHTS
from hmapp.search.guidance.weights import own_step_costs
from hmapp.solvers.hmapp_plus.budget import GOOD_RATIO, Budget
from hmapp.solvers.hmapp_plus.first_plan import FirstPlanSearch
from hmapp.solvers.hmapp_plus.guided_rounds import GuidedRounds
from hmapp.solvers.hmapp_plus.stages import Stages


def solve_by_weights(weights: Any, instance: Instance, context: Context) -> Plan:
    """`weights` is what the option `guidance` holds."""
    stages = Stages(context)
    stages.skip("hierarchy", "it does not follow weights")
    with stages.running("guided_search"):
        costs = own_step_costs(weights, instance, context)
        budget = Budget(instance, USER_WEIGHTS, context)
        rounds = GuidedRounds(instance, budget, context, costs)
        if first := rounds.plan_by_own_weights():
            stages.offer(first)
    plan = first or FirstPlanSearch(instance, stages).take_turns()
    if plan.soc > GOOD_RATIO * budget.lower_bound:
        with stages.running("guided_search", may_fail=True, if_none="no cheaper plan"):
            for cheaper in rounds.plans(plan):
                plan = stages.offer(cheaper)
    return plan
