"""A shift, which is a lifelong run in metres and seconds, as work for the runner."""

from dataclasses import dataclass

from hmapp.fleet.shift_simulator import ShiftSimulator
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.figures import find_shift_stall
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.validator import validate_shift
from hmapp.runtime.runner import Outcome
from hmapp.simulation.base import LifelongOutcome, Simulation


@dataclass(kw_only=True)
class ShiftOutcome(LifelongOutcome):
    run: ShiftRun  # as far as it got; the validator has passed it
    accounts: Accounts


class ShiftSimulation(Simulation[Shift]):
    _last_second = 0  # of the simulated clock, as it was last seen
    _seen_since = 0.0  # by the computer's clock

    def _simulator_class(self) -> type:
        return ShiftSimulator

    def why_overdue(self) -> str | None:
        """One plan may take `time_limit`, and so may all the plans of one simulated second."""
        settings = self.context.settings
        now = self.context.seconds()
        if self._simulator.time != self._last_second:
            self._last_second = self._simulator.time
            self._seen_since = now
        since = max(self._seen_since, self._simulator.preparation_seconds or 0.0)
        if now - since > settings.time_limit:
            return f"at {self._last_second} s there was {settings.timeout_reason}"
        return None

    def conclude(self, ending: Outcome) -> ShiftOutcome:
        run = self._simulator.record()
        accounts = validate_shift(self._problem, run)
        ending.stats = {"simulated_seconds": run.seconds} | ending.stats
        return ShiftOutcome(
            **vars(ending),
            run=run,
            accounts=accounts,
            stall=find_shift_stall(self._problem, run, accounts),
            preparation_seconds=self._simulator.preparation_seconds,
        )
