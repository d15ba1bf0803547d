"""The last stage for agents that turn: a fixed amount of refinement.

LaCAM's agents turn far more than they need to, so the first moves of LNS gain much.
"""

from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.solvers.hmapp_plus.budget import Budget
from hmapp.solvers.hmapp_plus.stages import Stages


def smooth_turns(instance: Instance, plan: Plan, budget: Budget, stages: Stages) -> Plan:
    """Return the plan as it is, if agents do not turn or if refinement follows anyway."""
    if not instance.turning or stages.context.settings.refine:
        return plan
    from hmapp.search.lns.refinement import refine_plan  # others start sooner without

    with stages.running("smoothing", may_fail=True):
        work = budget.smoothing_states()
        plan = stages.offer(refine_plan(instance, plan, stages.context, work=work))
    return plan
