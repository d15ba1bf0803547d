"""The best plan so far, and the account in `stats` of what each stage cost and gained."""

import contextlib
from collections.abc import Iterator

from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING


class Stages:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.best: Plan | None = None
        self.best_stage = self._stage = ""

    def skip(self, stage: str, why: str) -> None:
        self.context.stats[f"{stage}_outcome"] = f"skipped: {why}"

    @contextlib.contextmanager
    def running(
        self, stage: str, may_fail: bool = False, if_none: str = "no plan"
    ) -> Iterator[None]:
        context, stats = self.context, self.context.stats
        self._stage, began = stage, context.seconds()
        try:
            stats[f"{stage}_outcome"] = if_none
            yield
        except NoPlan as ending:
            stats[f"{stage}_outcome"] = f"{ending.status}: {ending}"
            if not (may_fail and ending.status == Status.FAILED):
                raise
            if context.signal.stop == OUT_OF_MEMORY:  # the stage's arrays have gone with it
                context.signal.stop = RUNNING
        finally:
            stats[f"{stage}_seconds"] = stats.get(f"{stage}_seconds", 0) + context.seconds() - began

    def offer(self, plan: Plan) -> Plan:
        """From the stage that is running. Returns the best."""
        stats, stage = self.context.stats, self._stage
        stats.setdefault("first_plan_stage", stage)
        soc = min(plan.soc, stats.get(f"{stage}_soc", plan.soc))
        stats.update({f"{stage}_outcome": "solved", f"{stage}_soc": soc})
        if self.best:
            gain = max(self.best.soc - plan.soc, 0)
            stats[f"{stage}_gain"] = stats.get(f"{stage}_gain", 0) + gain
        if not self.best or plan.soc < self.best.soc:
            self.context.keep(plan)
            self.best, self.best_stage = plan, stage
            stats["best_plan_stage"] = stage
        return self.best
