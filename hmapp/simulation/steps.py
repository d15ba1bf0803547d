"""A lifelong run in steps, as work for the runner."""

from dataclasses import dataclass

from hmapp.fleet.delay_simulator import DelaySimulator
from hmapp.league.simulator import TickSimulator
from hmapp.lifelong.simulator import Simulator
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.lifelong.stalls import find_stall
from hmapp.problem.lifelong.validator import Tally, validate_run
from hmapp.runtime.runner import Outcome
from hmapp.simulation.base import LifelongOutcome, Simulation

_PATIENCE = 10  # a step may take so many times step_time, if that is more than time_limit


@dataclass(kw_only=True)
class StepOutcome(LifelongOutcome):
    run: Run  # as far as it got; the validator has passed it
    tally: Tally
    step_seconds: list[float]
    late_steps: list[int]


class StepSimulation(Simulation[LifelongInstance]):
    def _simulator_class(self) -> type:
        if self._problem.ticks:
            return TickSimulator
        return DelaySimulator if self._problem.delays else Simulator

    def why_overdue(self) -> str | None:
        limit = self.context.settings.time_limit
        taken = self._simulator.referee.seconds()
        if self._simulator.preparation_seconds is None:
            return f"not prepared within time_limit={limit:g}" if taken > limit else None
        if taken > max(limit, _PATIENCE * self._pace.step_time):
            return f"step {self._simulator.time + 1} was not planned within time_limit={limit:g}"
        return None

    def conclude(self, ending: Outcome) -> StepOutcome:
        run = self._simulator.record()
        tally = validate_run(self._problem, run)
        late_steps = [step for step in self._simulator.late_steps if step <= run.steps]
        ending.stats = {"steps_taken": run.steps, "late_steps": len(late_steps)} | ending.stats
        return StepOutcome(
            **vars(ending),
            run=run,
            tally=tally,
            stall=find_stall(self._problem, run, tally),
            preparation_seconds=self._simulator.preparation_seconds,
            step_seconds=self._simulator.step_seconds.tolist(),
            late_steps=late_steps,
        )
