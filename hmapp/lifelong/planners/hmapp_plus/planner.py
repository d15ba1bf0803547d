"""hmapp_plus for lifelong runs: each agent has a path for a few steps, which searches improve.

Those steps are the agent's *window*. The windows are free of collisions at all times, so the
search may stop whenever the step's time is up. Each step does this:

1. `guidance` sets the costs of moves so that traffic keeps to streams, unless the user gives
   them. Each goal gets a table of the costs to it. An agent whose row is NONE has no goal for now.
2. `progress` notes who is getting nearer to its stop.
3. In a crowd, `admission` lets the agents rest that would only pack it.
4. `right_of_way` decides who may enter a single lane, and `jams` makes a long plan for an agent
   that gets nowhere. Both see further than the windows do.
5. `priorities` decides whose delay counts most, and `rounds` spends the rest of the time on EPIBT
   (`search/windows/epibt.py`), with the values that `tuning` has chosen for this floor.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from hmapp.jit.arrays import ENDLESS, NONE, Floats, IntGrid, Ints
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.planner import Advice, Obstacles, Planner, RevisedPaths, Terms, Workload
from hmapp.lifelong.planners.hmapp_plus.admission import Admission
from hmapp.lifelong.planners.hmapp_plus.demand import Demand
from hmapp.lifelong.planners.hmapp_plus.guidance import Guidance
from hmapp.lifelong.planners.hmapp_plus.jams import JamBreaker
from hmapp.lifelong.planners.hmapp_plus.kept_plans import KeptPlans
from hmapp.lifelong.planners.hmapp_plus.priorities import Priorities
from hmapp.lifelong.planners.hmapp_plus.progress import Progress
from hmapp.lifelong.planners.hmapp_plus.right_of_way import RightOfWay
from hmapp.lifelong.planners.hmapp_plus.rounds import Rounds
from hmapp.lifelong.planners.hmapp_plus.tuning import Tuning
from hmapp.lifelong.situation import SEARCH_SHARE, TABLE_SHARE, Situation
from hmapp.lifelong.weights import has_own_weights, weighted_floor
from hmapp.problem.maps.weights import MOST_WEIGHT
from hmapp.runtime.context import Context
from hmapp.search.guidance.option import USER_WEIGHTS, guidance_kind
from hmapp.search.windows.anchored_tables import AnchoredTables
from hmapp.search.windows.astar import MOST_STOPS
from hmapp.search.windows.cost_tables import CostTables
from hmapp.search.windows.dijkstra import UNREACHED, MoveCosts, move_costs
from hmapp.search.windows.flows import Flows

_ANCHORS_SHARE = 0.7  # of the time for preparation may have passed when the anchors are placed
_LEAST_TABLES_SHARE = 0.2  # of a step's time, for the tables of an endless fleet
_EARLY_TABLES_SHARE = 0.18  # of a step's time may go to tables that are not needed yet


@dataclass(frozen=True)
class _Learnt:
    """What is slow to prepare. It is kept, so that a fleet does not halt when a robot is added."""

    agents: int
    area: Mask
    guidance: Guidance | None
    tables: CostTables

    def serves(self, situation: Situation) -> bool:
        """Whether the fleet is on the same part of the floor, and still of about that size."""
        agents, floor = len(situation.states), situation.floor
        has_room = len(self.tables.tables) >= min(agents, floor.graph.vertices)
        is_alike = self.agents / 2 <= agents <= 2 * self.agents
        return has_room and is_alike and np.array_equal(self.area, floor.area)


@dataclass(kw_only=True)
class LifelongHmappPlus(Planner):
    # Whether moves have weights at all. They are learned, unless the user gives any.
    guided: bool = True
    guidance: Any = "none"  # the user's weights, or "none" if there are no such
    save_guidance: str | None = None  # the file for the learned ones, which a run writes at its end
    revises_paths = True
    minds_lengths = True
    _learner: Guidance | None = field(default=None, init=False, repr=False, compare=False)

    @classmethod
    def with_options(cls, guidance: Any, save_guidance: str | None) -> Self:
        """Make it from the options of `solver=hmapp_plus`. There is no local guidance here."""
        kind = guidance_kind(guidance)
        return cls(
            guided=kind not in ("none", "local"),
            guidance=guidance if kind == USER_WEIGHTS else "none",
            save_guidance=save_guidance,
        )

    def prepare(
        self, situation: Situation, workload: Workload, terms: Terms, context: Context
    ) -> None:
        floor = situation.floor
        graph = floor.graph
        agents = len(situation.states)
        self._tuning = tuning = Tuning(situation, terms)
        # Such a fleet runs for days, and robots may come and go.
        self._is_endless = situation.steps == ENDLESS and not (terms.is_in_step or terms.may_starve)
        self._tables: CostTables | AnchoredTables
        learnt = context.reusable.get(_Learnt)
        learnt = learnt if learnt and learnt.serves(situation) else None
        if learnt:
            self._tables = learnt.tables
        elif not tuning.uses_anchors:  # first, since a run whose tables cannot fit ends here
            self._tables = CostTables(graph, situation.goals, context, self._is_endless)
        self._plain_costs, lengths, waits = weighted_floor(floor, self.guidance)
        if travel := terms.travel:
            lengths = np.minimum(travel.roads.times / travel.usual, MOST_WEIGHT)
            self._plain_costs = move_costs(graph, floor.hubs, lengths)
        guidance = learnt.guidance if learnt else None
        if self.guided and not (guidance or has_own_weights(self)):
            guidance = Guidance(situation, workload, lengths, context)
        self._learner = guidance
        self._admission = None
        if tuning.uses_anchors:
            demand, flows = self._expected_traffic(situation, workload, lengths, context)
            self._tables = AnchoredTables(graph, agents, demand, context)
            if flows:
                self._admission = Admission(agents, graph, tuning.density, flows, context)
        self._use_floors([floor])
        if isinstance(self._tables, AnchoredTables):
            self._tables.place_anchors(situation.within(_ANCHORS_SHARE))
        if not learnt:
            self._table_rows(situation, SEARCH_SHARE)
        if self._is_endless and not learnt:
            assert isinstance(self._tables, CostTables)
            context.reusable[_Learnt] = _Learnt(agents, floor.area, guidance, self._tables)
        self._windows = windows = tuning.new_windows(
            situation, self._costs, waits, self._tables.tables
        )
        self._rounds = Rounds(windows, floor, tuning, context)
        if self._admission and tuning.is_large:  # a jam is searched as a full floor would be
            for epibt in self._rounds.searches:
                epibt.is_packed = self._admission.is_crawling.view(np.uint8)
        self._progress = Progress(agents)
        self._right_of_way = RightOfWay(windows, is_short_of_time=tuning.uses_anchors)
        self._priorities = Priorities(agents, tuning.density, terms, context)
        self._kept = KeptPlans(graph, windows)
        self._jams = JamBreaker(graph, self._kept, tuning.density, terms, context)
        self.window = context.stats["window"] = tuning.window
        self._update_advice()

    def _expected_traffic(
        self, situation: Situation, workload: Workload, weights: Floats, context: Context
    ) -> tuple[Floats, Flows | None]:
        """Return each vertex's share of the stops, and with any guidance the flows under it."""
        floor = situation.floor
        if self._learner:
            return self._learner.demand.shares, self._learner.flows
        if not has_own_weights(self):
            return floor.area / floor.area.sum(), None
        demand = Demand(situation, workload, context.random("demand")).shares
        agents = len(situation.states)
        flows = Flows(floor.graph, weights, agents, context.random("windows"), context.team)
        flows.measure(demand)
        return demand, flows

    def learned_costs(self) -> MoveCosts | None:
        return self._learner.costs if self._learner else None

    def plan(self, situation: Situation, workload: Workload, context: Context) -> Ints:
        self._kept.advance(situation.states)
        self._plan_windows(situation, workload, None)
        return self._windows.paths[:, 1].copy()

    def revise_paths(
        self,
        situation: Situation,
        workload: Workload,
        obstacles: Obstacles,
        paths: IntGrid,
        promised: Ints,
        context: Context,
    ) -> RevisedPaths:
        self._kept.load(paths, promised)
        self._jams.resume()
        self._plan_windows(situation, workload, obstacles)
        return RevisedPaths(self._kept.paths(), self._kept.is_fixed)

    def _plan_windows(
        self, situation: Situation, workload: Workload, obstacles: Obstacles | None
    ) -> None:
        windows = self._windows
        progress = self._progress
        admission = self._admission
        right_of_way = self._right_of_way
        self._update_costs(situation, workload, obstacles)
        is_held_up = self._set_goals(situation, obstacles) | (windows.promised >= self.window)
        arrived = workload.arrivals(situation, progress.goals)
        if admission:
            windows.rows[admission.choose_resting(situation, arrived)] = NONE
        progress.note(windows, situation.time, arrived, right_of_way.waits | is_held_up)
        # Only a large fleet gets steeper priorities when some of its agents crawl.
        crawling_share = admission.note(progress) * self._tuning.is_large if admission else 0.0
        right_of_way.decide(progress.ages)
        self._jams.help(
            situation, progress, obstacles.stuck if obstacles else np.zeros_like(arrived)
        )
        windows.weights[:] = self._priorities.weights(
            windows, workload, progress, right_of_way.awaited_by, crawling_share
        )
        self._rounds.run(situation, self._kept.is_fixed)
        self._update_advice()

    def _update_advice(self) -> None:
        self.advice = Advice(
            self._costs if self.guided else None,
            self._tables if isinstance(self._tables, AnchoredTables) else None,
            self._admission.admitted if self._admission else None,
        )

    def _update_costs(
        self, situation: Situation, workload: Workload, obstacles: Obstacles | None
    ) -> None:
        """Let the guidance learn. Use new costs if it has some, or if the floor has changed."""
        crawling_on = None
        if self._admission and self._tuning.uses_tolls:
            crawling_on = situation.vertices[self._admission.is_crawling]
        has_learnt = self._learner and self._learner.learn(situation, workload, crawling_on)
        floors = [situation.floor, obstacles.lasting] if obstacles else [situation.floor]
        if has_learnt or floors != self._floors:
            self._use_floors(floors)
            self._windows.costs = self._costs.of_slot

    def _use_floors(self, floors: list[Floor]) -> None:
        """Give the tables the costs on the floor as it is, and on any floor as it will soon be."""
        self._floors = floors
        open_costs = self._learner.costs if self._learner else self._plain_costs
        costs = [floor.restrict(open_costs) for floor in floors]
        self._tables.use(*costs)
        self._costs = costs[0]

    def _set_goals(self, situation: Situation, obstacles: Obstacles | None) -> Mask:
        """Put the goals and their tables in the windows. Return who has no way to its stop now.

        If that way will soon open again, the agent drives up to the obstacle and queues there.
        """
        windows = self._windows
        windows.goals[:, :MOST_STOPS] = situation.goals
        windows.rows[:, :MOST_STOPS] = self._table_rows(situation, TABLE_SHARE)
        if (cut_off := self._is_cut_off()).any() and obstacles:
            assert isinstance(self._tables, CostTables)  # anchors are only for agents in step
            goals = situation.goals.copy()
            goals[cut_off, 0] += situation.floor.graph.vertices  # that goal on the second floor
            windows.rows[:, :MOST_STOPS] = self._tables.rows(goals, situation.within(TABLE_SHARE))
        windows.rows[self._is_cut_off()] = NONE
        return cut_off

    def _table_rows(self, situation: Situation, until: float) -> IntGrid:
        """Return each goal's row of the cost tables. Add missing ones until that share of time."""
        in_time = situation.within(until)
        if isinstance(self._tables, CostTables):
            if self._is_endless:  # a robot without a table stands still, so that cannot wait
                until = max(until, situation.spent() + _LEAST_TABLES_SHARE)
            return self._tables.rows(situation.goals, in_time, situation.within(until))
        has_spare_time = situation.within(
            min(situation.spent() + _EARLY_TABLES_SHARE, SEARCH_SHARE)
        )
        return self._tables.rows_from(situation.states, situation.goals, in_time, has_spare_time)

    def _is_cut_off(self) -> Mask:
        windows = self._windows
        rows = windows.rows[:, 0]
        return (rows != NONE) & (windows.tables[rows, windows.paths[:, 0]] == UNREACHED)
