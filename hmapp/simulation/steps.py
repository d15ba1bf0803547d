"""A lifelong run in steps, as work for the runner."""

import os
from dataclasses import dataclass

from hmapp.fleet.delay_simulator import DelaySimulator
from hmapp.formats.text import user_path
from hmapp.formats.weights import save_weights
from hmapp.league.simulator import TickSimulator
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.lifelong.simulator import Simulator
from hmapp.lifelong.weights import learned_weights
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.lifelong.stalls import find_stall
from hmapp.problem.lifelong.validator import Tally, validate_run
from hmapp.problem.maps.weights import MoveWeights
from hmapp.runtime.runner import Outcome
from hmapp.search.windows.dijkstra import MoveCosts
from hmapp.search.windows.state_graph import state_graph
from hmapp.simulation.base import LifelongOutcome, Simulation

_PATIENCE = 10  # a step may take so many times step_time, if that is more than time_limit


@dataclass(kw_only=True)
class StepOutcome(LifelongOutcome):
    run: Run  # as far as it got; the validator has passed it
    tally: Tally
    step_seconds: list[float]
    late_steps: list[int]
    learned_costs: MoveCosts | None  # of the planner's guidance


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
            learned_costs=self._planner.learned_costs(),
        )


def learned_in(instance: LifelongInstance, outcome: StepOutcome) -> MoveWeights:
    """Return the weights that the run's planner had learned by its end, or raise InputError."""
    return learned_weights(state_graph(instance.map, instance.turning), outcome.learned_costs)


def save_learned_weights(planner: object, instance: LifelongInstance, outcome: StepOutcome) -> None:
    """Write the file of `solver.save_guidance`, unless the run ended before it learned any."""
    if isinstance(planner, LifelongHmappPlus) and planner.save_guidance and outcome.learned_costs:
        save_weights(user_path(os.fspath(planner.save_guidance)), learned_in(instance, outcome))
