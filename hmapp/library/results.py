"""`hmapp.Result`: how a solve ended, with its plan in the user's own terms."""

import html
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError, NoPlanError, SolverError
from hmapp.formats.plans.graph_plans import format_paths
from hmapp.formats.plans.grid_plans import PLAN_FORMS
from hmapp.formats.text import write_atomically
from hmapp.library.arrays import FileName, as_path, read_only
from hmapp.library.graphs import in_users_terms
from hmapp.library.instances import Instance, unwrap
from hmapp.options import check_choice
from hmapp.problem.maps.graph import Graph
from hmapp.problem.one_shot.lower_bound import LowerBounds, lower_bounds
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import Status
from hmapp.runtime.ctrl_c import ctrl_c
from hmapp.runtime.runner import Outcome
from hmapp.solvers import solving
from hmapp.views.replay import save_replay
from hmapp.views.replay.executions import scene_of_execution
from hmapp.views.replay.page import replay_html
from hmapp.views.replay.scene import Scene, scene_of_result

if TYPE_CHECKING:  # a classic solve starts sooner without these
    from hmapp.problem.one_shot.executions import Execution
    from hmapp.simulation.trips import TimedOutcome

_LOG_BYTES = 2000
_FRAME = '<iframe sandbox="allow-scripts" width="100%" height="620" style="border:0" srcdoc="{}">'


def raise_unless_ended(outcome: Outcome, logs: Mapping[str, bytes] | None = None) -> None:
    """Raise for work that was interrupted or has crashed. `logs` are an outside program's files."""
    if outcome.interrupted or ctrl_c.pressed:
        raise KeyboardInterrupt
    if outcome.status == Status.ERROR:
        error = SolverError(outcome.reason)
        for name, content in (logs or {}).items():
            error.add_note(f"{name}: {content[-_LOG_BYTES:].decode(errors='replace')}")
        raise error from outcome.error


class Result:
    """What `solve` and `validate` return. Its figures mean what they do in result.json."""

    def __init__(self, instance: Instance, solver: str, outcome: solving.Result) -> None:
        self._note_outcome(instance, solver, outcome)
        self._outcome = outcome
        self._executed_scene: Scene | None = None  # if its plan is the execution of another

    def _note_outcome(
        self, instance: Instance, solver: str, outcome: "solving.Result | TimedOutcome"
    ) -> None:
        plan = outcome.plan
        self.instance: Instance = instance
        self.solver: str = solver
        self.status: Status = outcome.status
        self.reason: str | None = outcome.reason
        self.soc: float | None = plan.soc if plan else None
        self.makespan: float | None = plan.makespan if plan else None
        self.moves: int | None = plan.moves if plan else None
        self.solve_seconds: float = outcome.solve_seconds
        self.first_plan_seconds: float | None = outcome.first_plan_seconds
        self.stats: Mapping[str, Any] = outcome.stats
        # With delays: the plan as it was executed, and rows of an agent and the times from and
        # until which it was late.
        self.executed: Result | None = None
        self.delays: NDArray[np.int32] | None = None

    def _note_execution(self, ending: Outcome) -> None:
        """Take the status of an execution, which may have failed."""
        raise_unless_ended(ending)
        self.status = ending.status
        self.reason = ending.reason
        self.stats = {**self.stats, **ending.stats}

    def _add_execution(self, execution: "Execution") -> None:
        outcome = solving.Result(status=Status.SOLVED, plan=execution.plan)
        self.executed = Result(self.instance, self.solver, outcome)
        shown = unwrap(self.instance), self._plan, execution
        self.executed._executed_scene = scene_of_execution(self.solver, *shown)
        self.delays = read_only(execution.delays)

    @property
    def executed_soc(self) -> float | None:
        return self.executed.soc if self.executed else None

    @property
    def executed_makespan(self) -> float | None:
        return self.executed.makespan if self.executed else None

    @property
    def solved(self) -> bool:
        return self.status == Status.SOLVED

    @cached_property
    def soc_lower_bound(self) -> float | None:
        """The sum of the agents' distances. None if an agent is cut off from its goal."""
        return self._bounds.soc if self._bounds.all_have_a_way else None

    @property
    def sum_of_delays(self) -> float | None:
        """The sum of costs less the sum of the agents' distances. None without a plan."""
        return None if self.soc is None else self.soc - self._bounds.soc

    @cached_property
    def sum_of_loss(self) -> int | None:
        """The steps in which an agent does anything but stay on its goal. None without a plan."""
        return self._outcome.plan.sum_of_loss if self._outcome.plan else None

    @cached_property
    def proven_lower_bound(self) -> float | None:
        """No plan is better than this in the objective. None if there is proved to be no plan."""
        return self._outcome.proven_lower_bound(self._bounds)

    @cached_property
    def _bounds(self) -> LowerBounds:
        return lower_bounds(unwrap(self.instance))

    @cached_property
    def paths(self) -> tuple[NDArray[Any], ...]:
        """For each agent, its (x, y) or its vertex at each timestep up to its arrival.

        Where agents turn, it is (x, y, heading), with headings from 0 for east to 3 for north.
        """
        instance, plan = unwrap(self.instance), self._plan
        if instance.turning:
            poses = read_only(np.column_stack([plan.steps(), plan.step_headings()]))
            return tuple(np.split(poses, (plan.arrivals + 1).cumsum()[:-1]))
        return tuple(in_users_terms(instance.map, plan.path(i)) for i in range(instance.agents))

    @cached_property
    def times(self) -> tuple[NDArray[np.float64], ...]:
        """With a speed: beside `paths`, the seconds at which a robot arrives and departs."""
        raise InputError("only a plan with a speed has times: in steps, a path has every timestep")

    @property
    def positions(self) -> NDArray[Any]:
        """All the paths in one array, indexed [timestep, agent], up to the makespan."""
        instance, plan = unwrap(self.instance), self._plan
        positions = plan.positions
        if instance.turning and plan.headings is not None:
            positions = np.dstack([positions, plan.headings])
        return in_users_terms(instance.map, positions[: plan.makespan + 1])

    @property
    def costs(self) -> NDArray[Any]:
        """Each agent's time of arrival."""
        return read_only(self._plan.arrivals)

    def save_plan(self, path: FileName, form: Literal["timesteps", "eecbs"] = "timesteps") -> None:
        """Write the plan as text. On a graph there is one form, that of paths.json."""
        check_choice("form", form, PLAN_FORMS)
        if not isinstance(graph := unwrap(self.instance).map, Graph):
            text: Iterable[str] = PLAN_FORMS[form](self._plan)
        elif form == "eecbs":
            raise InputError("form='eecbs' is for grids")
        else:
            text = format_paths(graph, self._plan)
        write_atomically(as_path(path, "path"), text)

    def save_replay(
        self, path: FileName, *, width: int | None = None, speed: float | None = None
    ) -> None:
        """Write a page (.html), or a GIF `width` pixels wide at `speed` timesteps a second."""
        save_replay(self._scene, as_path(path, "path"), width, speed)

    @property
    def _plan(self) -> Plan:
        if self._outcome.plan is None:
            raise NoPlanError(f"there is no plan: {self.status}: {self.reason}")
        return self._outcome.plan

    @property
    def _scene(self) -> Scene:
        instance, outcome = unwrap(self.instance), self._outcome
        return self._executed_scene or scene_of_result(
            self.solver, instance, outcome.plan, self.status, self.reason, outcome.details
        )

    def __repr__(self) -> str:
        details = self._describe_costs() if self.solved else self.reason
        if self.executed:
            details = f"{details}; as executed, {self.executed._describe_costs()}"
        return f"<Result of {self.solver}: {self.status}, {details}>"

    def _describe_costs(self) -> str:
        return f"sum of costs {self._shown(self.soc)}, makespan {self._shown(self.makespan)}"

    def _shown(self, cost: float | None) -> str:
        return str(cost)

    def _repr_html_(self) -> str:
        # In a division, since IPython warns about HTML that is nothing but a frame.
        return f"<div>{_FRAME.format(html.escape(replay_html(self._scene)))}</iframe></div>"

    def _repr_png_(self) -> bytes:
        """Return a still picture, for notebook viewers that run no scripts."""
        from hmapp.views.replay.frames import still_png

        return still_png(self._scene)
