"""A planner of single steps as a one-shot solver: it is asked until all agents are on their goals.

Each agent is shown its goal as its only stop, and keeps it also while it is there.
"""

import copy
from dataclasses import dataclass

import numpy as np

from hmapp.errors import InputError
from hmapp.jit.arrays import NONE, FlagGrid
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import ERROR, Pace
from hmapp.lifelong.planner import Planner, Terms, Workload
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.weights import with_weights_read
from hmapp.problem.one_shot.instance import Instance, UnsupportedError
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import NeedsGoalTables, flat_distances
from hmapp.search.windows.astar import MOST_STOPS
from hmapp.search.windows.state_graph import StateGraph, state_graph
from hmapp.solvers.stepping import Stepping
from hmapp.solvers.variants import Ability

_ADVICE = "try solver=hmapp_plus or lacam"


@dataclass(frozen=True)
class SteppedSolver(NeedsGoalTables):
    planner: Planner
    on_collision: str = ERROR
    takes = (Ability.TURNING, Ability.ASSIGNED_GOALS)

    def solve(self, instance: Instance, context: Context) -> Plan:
        graph = state_graph(instance.map, instance.turning)
        _check_suits(instance, graph)
        try:
            planner = copy.copy(with_weights_read(self.planner, instance.map))
        except InputError as error:  # the runner would take any other error for the solver's fault
            raise UnsupportedError(str(error)) from None
        _, to_goal = flat_distances(instance, context)
        floor = Floor(graph, to_goal.starts)
        states = to_goal.starts << graph.heading_bits
        goals = np.full((instance.agents, MOST_STOPS), NONE, np.int32)
        goals[:, 0] = to_goal.goals
        workload = Workload(np.ones(instance.agents, np.int32), {})
        referee = Referee(graph, Pace(on_collision=self.on_collision, real_time=False), context)
        stepping = Stepping(to_goal, context)
        headings = [graph.poses(states)[1]]
        with context.in_users_code():
            referee.start_clock(preparing=True)
            situation = referee.situation(floor, 0, states, goals)
            planner.prepare(situation, workload, Terms(may_finish=True), context)
            while not stepping.is_done:
                referee.start_clock()
                situation = referee.situation(floor, stepping.steps, states, goals)
                answer = planner.plan(situation, workload, context)
                states = referee.judge(states, answer, stepping.steps + 1)
                headings.append(graph.poses(states)[1])
                stepping.add(states[None] >> graph.heading_bits)
        moves = Plan(graph.layout.place_of[stepping.trace()])
        if not instance.turning:
            return moves
        return Plan(moves.positions, _without_last_turns(moves, np.array(headings)))


def _check_suits(instance: Instance, graph: StateGraph) -> None:
    """Refuse what a lifelong run's floor cannot show."""
    if instance.leaves:
        turning = " with motion=turning" * instance.turning
        fault = f"a planner of single steps cannot honour at_goal=leave{turning}"
        raise UnsupportedError(f"{fault}: {_ADVICE}")
    if instance.map.one_way:
        starts, goals = (graph.layout.vertices(ends) for ends in (instance.starts, instance.goals))
        if (is_apart := graph.zones[starts] != graph.zones[goals]).any():
            task = instance.describe_task(int(is_apart.argmax()))
            fault = (
                f"a planner of single steps needs a way back from each goal, and {task} has none"
            )
            raise UnsupportedError(f"{fault}: {_ADVICE}")


def _without_last_turns(moves: Plan, headings: FlagGrid) -> FlagGrid:
    """An agent may end facing any way, so the turns after its last move would only add cost."""
    times = np.arange(moves.shape[0])[:, None]
    return np.take_along_axis(headings, np.minimum(times, moves.arrivals), axis=0)
