"""A one-shot solve in metres and seconds, as work for the runner. Each plan is validated."""

from dataclasses import dataclass, field

import numpy as np

from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.one_shot.improvement import Improvement
from hmapp.fleet.one_shot.priorities import PrioritisedPlanning
from hmapp.fleet.one_shot.quickest import quickest_times
from hmapp.fleet.one_shot.site import Site
from hmapp.fleet.one_shot.timetable import Timetable
from hmapp.fleet.one_shot.timing import timed_plan
from hmapp.jit.arrays import Floats
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.trips import DIGITS, TimedPlan, validate_trips
from hmapp.problem.status import Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.runner import Outcome
from hmapp.runtime.stop_signal import RUNNING

# Even without `refine`, a first plan is improved for a while. That goes by the work and not by the
# clock, so one seed gives one plan.
_ROUNDS_PER_ROBOT = 10
_LEAST_ROUNDS = 200
_MOST_MOVES_TRIED = 1_000_000


@dataclass(frozen=True)
class ValidPlan:
    plan: TimedPlan
    accounts: Accounts
    routes: DependencyGraph | None = None  # for its execution, if it was planned here


@dataclass(kw_only=True)
class TimedOutcome(Outcome):
    valid: ValidPlan | None = None  # only if solved
    quickest: Floats | None = None  # each robot's seconds if it were alone, once they are known
    cost_history: list[tuple[float, float]] = field(default_factory=list)  # seconds, sum of costs

    @property
    def plan(self) -> TimedPlan | None:
        return self.valid.plan if self.valid else None

    @property
    def first_plan_seconds(self) -> float | None:
        return self.cost_history[0][0] if self.cost_history else None

    @property
    def soc_lower_bound(self) -> float | None:
        return None if self.quickest is None else round(float(self.quickest.sum()), DIGITS)

    @property
    def makespan_lower_bound(self) -> float | None:
        return None if self.quickest is None else round(float(self.quickest.max()), DIGITS)

    @property
    def sum_of_delays(self) -> float | None:
        if not self.plan or self.soc_lower_bound is None:
            return None
        return round(self.plan.soc - self.soc_lower_bound, DIGITS)


class TimedSolving:
    """The cheapest valid plan stands, however the work ends, unless it crashes."""

    def __init__(self, site: Site, settings: Settings) -> None:
        self.context = Context(settings)
        self._site = site
        self._quickest: Floats | None = None
        self._valid: ValidPlan | None = None
        self._history: list[tuple[float, float]] = []

    def perform(self) -> None:
        context = self.context
        self._site.trips.instance.check_has_ways()
        self._quickest = quickest_times(self._site, context)
        timetable = Timetable(self._site)
        improvement = Improvement(timetable, context)
        # Those with the longest ways go first, since they pass the most goals of others.
        order = np.argsort(-improvement.solo_arrivals, kind="stable").tolist()
        PrioritisedPlanning(timetable, context).plan(order)
        self._keep(timetable)
        context.progress = lambda: f"improving the plan, round {improvement.rounds:,}"
        self._improve_briefly(timetable, improvement)
        if context.settings.refine:
            self._refine(timetable, improvement)
        context.stats["improvement_rounds"] = improvement.rounds
        context.stats["expanded_states"] = timetable.expanded
        if not context.settings.refine:
            context.check()  # so that the result says if the time limit has cut the work short

    def _improve_briefly(self, timetable: Timetable, improvement: Improvement) -> None:
        graph = self._site.graph
        rounds = max(_ROUNDS_PER_ROBOT * timetable.robots, _LEAST_ROUNDS)
        moves_per_state = max(len(graph.layout.map.edges) / graph.vertices, 1)
        most_expanded = timetable.expanded + _MOST_MOVES_TRIED / moves_per_state

        def goes_on() -> bool:
            has_work_left = improvement.rounds < rounds and timetable.expanded < most_expanded
            return has_work_left and self.context.signal.stop == RUNNING

        improvement.run(goes_on)
        if improvement.rounds:
            self._keep(timetable)

    def _refine(self, timetable: Timetable, improvement: Improvement) -> None:
        """Go on until `refine` is over. A plan is handed in each time that the seconds double."""
        context = self.context
        began = context.seconds()
        unrefined = self._history[-1][1]
        context.stats["unrefined_soc"] = unrefined
        context.deadline = min(context.deadline, began + context.settings.refine)
        until = 0.0

        def goes_on() -> bool:
            return context.signal.stop == RUNNING and context.seconds() < until

        while context.signal.stop == RUNNING and until < context.deadline and improvement.may_gain:
            until = min(2 * context.seconds(), context.deadline)
            improvement.run(goes_on)
            self._keep(timetable)
        context.stats["refine_seconds"] = context.seconds() - began
        context.stats["refine_gain"] = round(unrefined - self._history[-1][1], DIGITS)

    def _keep(self, timetable: Timetable) -> None:
        """Time the routes, and take them if they are the best so far.

        With acceleration they may not be, since the search only allows for it roughly.
        """
        routes = timetable.dependency_graph()
        plan = timed_plan(self._site, routes)
        if not self._valid or plan.soc < self._valid.plan.soc:
            seconds = self.context.seconds()
            self._valid = ValidPlan(plan, validate_trips(self._site.trips, plan), routes)
            self._history.append((seconds, plan.soc))

    def why_overdue(self) -> str | None:
        return None

    def conclude(self, ending: Outcome) -> TimedOutcome:
        result = TimedOutcome(
            **vars(ending),
            valid=None if ending.status == Status.ERROR else self._valid,
            quickest=self._quickest,
            cost_history=list(self._history),
        )
        if result.valid and ending.status != Status.SOLVED:
            result.stats["cut_short"] = ending.reason
            result.status = Status.SOLVED
            result.reason = None
        return result
