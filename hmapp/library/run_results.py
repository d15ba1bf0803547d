"""`hmapp.RunResult`: how a lifelong run ended, with its figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.formats.weights import save_weights
from hmapp.library.arrays import FileName, as_path, read_only
from hmapp.library.graphs import in_users_terms
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.status import Status
from hmapp.simulation.base import Figures, LifelongOutcome
from hmapp.simulation.steps import StepOutcome, learned_in


class RunResult:
    """What `simulate` returns. Its figures mean what they do in result.json.

    Those that a run of its kind does not have are None.
    """

    tasks_finished: int
    throughput: float | None = None  # tasks a step
    throughput_history: list[tuple[int, float]]
    longest_task_steps: int | None = None
    stalled_since: int | None = None
    mean_step_seconds: float | None = None
    slowest_step_seconds: float | None = None
    preparation_seconds: float | None = None
    lead_time_mean: float | None = None  # of orders
    lead_time_p95: float | None = None
    tasks_per_hour: float | None = None  # with speed
    utilisation: float | None = None

    def __init__(
        self, solver: str, instance: LifelongInstance, outcome: LifelongOutcome, figures: Figures
    ) -> None:
        self._instance = instance
        self._outcome = outcome
        self.solver: str = solver
        self.agents: int = instance.agents
        self.status: Status = outcome.status
        self.reason: str | None = outcome.reason
        self.solve_seconds: float = outcome.solve_seconds
        self.throughput_history = []
        vars(self).update(figures)
        self.stats: Mapping[str, Any] = outcome.stats | figures["stats"]

    @property
    def solved(self) -> bool:
        """Whether the run came to its end, and not in a stall."""
        return self.status == Status.SOLVED

    @property
    def positions(self) -> NDArray[Any]:
        """Each agent's (x, y) or vertex, indexed [timestep, agent]."""
        map = self._instance.map
        return in_users_terms(map, map.places(self._in_steps("positions").run.indices))

    @property
    def headings(self) -> NDArray[np.uint8] | None:
        """With turning, indexed [timestep, agent]: 0 for east, and on clockwise."""
        headings = self._in_steps("headings").run.headings
        return None if headings is None else read_only(headings)

    @property
    def guidance(self) -> NDArray[np.float64]:
        """The weights that `hmapp_plus` had learned by the end, as an array for `guidance`."""
        return learned_in(self._instance, self._in_steps("learned weights")).as_array()

    def save_guidance(self, path: FileName) -> None:
        """Write those weights as a table, or as an array if the name ends in .npy."""
        weights = learned_in(self._instance, self._in_steps("learned weights"))
        save_weights(as_path(path, "path"), weights)

    def _in_steps(self, wanted: str) -> StepOutcome:
        if not isinstance(self._outcome, StepOutcome):
            raise InputError(f"a run with speed has no {wanted}")
        return self._outcome

    def __repr__(self) -> str:
        ending = f"{self.tasks_finished:,} tasks" + (f"; {self.reason}" if self.reason else "")
        return f"<RunResult of {self.solver}: {self.status}, {ending}>"
