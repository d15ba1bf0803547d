"""`hmapp.LifelongPlanner`: the lifelong planners, for a simulator of the user's own."""

import contextlib
import copy
import weakref
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hmapp.errors import HmappError, InputError, InvalidPlanError, LimitError, SolverError
from hmapp.formats.weights import save_weights
from hmapp.jit.arrays import NONE
from hmapp.library.arrays import FileName, as_path
from hmapp.library.catalogue import build_planner
from hmapp.library.instances import as_map, check_steps_are_accepted, warn_of_caveats
from hmapp.library.poses import Poses
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import FREE, MOTIONS, TURNING
from hmapp.lifelong.planner import Terms, Workload
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.weights import learned_weights, with_weights_read
from hmapp.options import check_choice
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.status import NoPlan
from hmapp.runtime import context
from hmapp.search.windows.state_graph import StateGraph, state_graph


class LifelongPlanner:
    """Plans one step at a time, for agents that move in step in a simulator of your own.

    The floor is `blocked` or a networkx `graph`, as for an `Instance`. `solver` is `hmapp_plus`,
    `pibt`, `rhcr` or a planner of your own. The options are the command line's, by the last part
    of their names: `seed`, `threads`, `step_time`, `step_work`, `window` and so on.
    """

    def __init__(
        self,
        *,
        blocked: ArrayLike | None = None,
        graph: Any = None,
        solver: Any = "hmapp_plus",
        motion: str = FREE,
        unit_edges: bool = False,
        **options: Any,
    ) -> None:
        warn_of_caveats(map := as_map(blocked, graph))
        check_steps_are_accepted(map, unit_edges)
        self._graph = states_of(map, motion)
        if options.get("save_guidance") is not None:
            raise InputError("a LifelongPlanner has no end: call its save_guidance(path) instead")
        planner, pace, settings = build_planner(solver, options)
        self._solver = self._planner = with_weights_read(planner, map)
        self._context = context.Context(settings)
        self._poses = Poses(self._graph)
        self._referee = Referee(self._graph, pace.unless_set(real_time=False), self._context)
        self._referee.is_watched = False
        self._time = 0  # the steps so far
        self._prepared_for = 0  # the size of the fleet
        weakref.finalize(self, self._context.close)

    @property
    def stats(self) -> Mapping[str, Any]:
        """The planner's counts, as in result.json."""
        return dict(self._context.stats)

    def save_guidance(self, path: FileName) -> None:
        """Write the weights that `hmapp_plus` has learned so far, as `guidance` takes them."""
        weights = learned_weights(self._graph, self._planner.learned_costs())
        save_weights(as_path(path, "path"), weights)

    def step(self, places: ArrayLike | Iterable[Any], goals: Iterable[Any]) -> list[Any]:
        """Where each agent is to be after the next step. No two of them then collide.

        `places` has where they are now, wherever they were sent. `goals` has for each a list of
        its next stops, perhaps empty. Take a stop off its list once the agent has reached it.

        Raises InputError for wrong places or goals, and then nothing has changed.
        """
        referee = self._referee
        states = self._poses.states(places)
        stops = self._poses.stops(goals, states)
        # Until the step is through, a planner that is interrupted cannot be trusted.
        is_prepared = self._prepared_for == len(states)
        self._prepared_for = 0
        workload = Workload((stops[:, 0] != NONE).astype(np.int32), {})
        with planners_faults():
            if not is_prepared:
                referee.start_clock(preparing=True)
                self._floor = Floor(self._graph, states >> self._graph.heading_bits)
                self._planner = copy.copy(self._solver)
                situation = referee.situation(self._floor, self._time, states, stops)
                terms = Terms(may_finish=referee.pace.lets_finish)
                self._planner.prepare(situation, workload, terms, self._context)
            referee.start_clock()
            situation = referee.situation(self._floor, self._time, states, stops)
            answer = self._planner.plan(situation, workload, self._context)
            after = referee.judge(states, answer, self._time + 1)
        self._time += 1
        self._prepared_for = len(states)
        return self._poses.in_users_terms(after)


def states_of(map: Map, motion: str) -> StateGraph:
    check_choice("motion", motion, MOTIONS)
    if motion == TURNING and isinstance(map, Graph):
        raise InputError(f"motion=turning needs a grid, and {map.name} is a graph")
    return state_graph(map, motion == TURNING)


@contextlib.contextmanager
def planners_faults() -> Iterator[None]:
    """Raise whatever goes wrong in a planner as one of the library's errors."""
    try:
        yield
    except NoPlan as ending:
        raise LimitError(str(ending)) from None
    except InvalidPlanError as fault:
        raise SolverError(f"the planner broke the rules: {fault}") from fault
    except HmappError:
        raise
    except Exception as error:
        raise SolverError(f"{type(error).__name__}: {error}") from error
