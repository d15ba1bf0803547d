"""`hmapp.solve` and `hmapp.validate` with a speed, and their result in seconds."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError, NoPlanError
from hmapp.fleet.one_shot.quickest import quickest_times
from hmapp.fleet.one_shot.site import Site
from hmapp.formats.plans.shift_files import format_timeline
from hmapp.formats.plans.trip_files import read_timed_execution, read_timed_plan, read_trips
from hmapp.formats.tasks import TIMELINE_FILE
from hmapp.formats.text import write_atomically
from hmapp.jit.arrays import Floats
from hmapp.library.arrays import FileName, as_path, read_only
from hmapp.library.graphs import in_users_terms
from hmapp.library.instances import Instance, unwrap
from hmapp.library.results import Result, raise_unless_ended
from hmapp.library.user_warnings import warn_user
from hmapp.lifelong.options import ShiftOptions
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.shifts.trips import (
    DIGITS,
    TimedPlan,
    Trips,
    trips_of,
    validate_timed_execution,
    validate_trips,
)
from hmapp.problem.status import Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.runner import run
from hmapp.simulation.trips import TimedOutcome, TimedSolving, ValidPlan
from hmapp.views.replay.scene import Scene
from hmapp.views.replay.trips import scene_of_starts, scene_of_trips


class TimedResult(Result):
    """The result of a problem with a speed. Its costs and bounds are seconds."""

    def __init__(
        self,
        instance: Instance,
        solver: str,
        outcome: TimedOutcome,
        trips: Trips,
        planned: TimedPlan | None = None,
    ) -> None:
        """With `planned`, the outcome has an execution of that plan."""
        self._note_outcome(instance, solver, outcome)
        # The routes are only for an execution, and a struct of the kernels cannot be pickled.
        self._timed = replace(outcome, valid=outcome.valid and replace(outcome.valid, routes=None))
        self._trips = trips
        self._planned = planned

    @cached_property
    def _quickest(self) -> Floats | None:
        if self._timed.quickest is None and self._timed.valid:  # the plan is somebody else's
            return quickest_times(Site(self._trips), Context())
        return self._timed.quickest

    @cached_property
    def soc_lower_bound(self) -> float | None:
        """The sum of the robots' quickest times. None if a robot is cut off from its goal."""
        return None if self._quickest is None else round(float(self._quickest.sum()), DIGITS)

    @cached_property
    def proven_lower_bound(self) -> float | None:
        return self.soc_lower_bound

    @property
    def sum_of_delays(self) -> float | None:
        if self.soc is None or self.soc_lower_bound is None:
            return None
        return round(self.soc - self.soc_lower_bound, DIGITS)

    @cached_property
    def sum_of_loss(self) -> None:
        """It is defined only in steps."""
        return None

    @cached_property
    def paths(self) -> tuple[NDArray[Any], ...]:
        """For each robot, the places that it visits, with the points that divide long edges."""
        map, timeline = self._trips.map, self._valid.plan.timeline
        rows = timeline.by_robot(self.instance.agents)
        return tuple(in_users_terms(map, map.places(timeline.indices[own])) for own in rows)

    @cached_property
    def times(self) -> tuple[NDArray[np.float64], ...]:
        timeline = self._valid.plan.timeline
        both = np.column_stack([timeline.arrivals, timeline.departures])
        return tuple(read_only(both[own]) for own in timeline.by_robot(self.instance.agents))

    @property
    def positions(self) -> NDArray[Any]:
        raise InputError("a plan in seconds has no timesteps: see its paths and times")

    @property
    def costs(self) -> NDArray[Any]:
        return read_only(self._valid.plan.arrivals)

    def save_plan(self, path: FileName, form: Literal["timesteps", "eecbs"] = "timesteps") -> None:
        """Write the plan as a job's timeline.csv has it."""
        if form != "timesteps":
            raise InputError("a plan in seconds has one form, that of timeline.csv")
        text = format_timeline(self._trips.map, self._valid.plan.timeline)
        write_atomically(as_path(path, "path"), text)

    @property
    def _valid(self) -> ValidPlan:
        if not self._timed.valid:
            raise NoPlanError(f"there is no plan: {self.status}: {self.reason}")
        return self._timed.valid

    @property
    def _scene(self) -> Scene:
        if not (valid := self._timed.valid):
            return scene_of_starts(self.solver, self._trips, self.status, self.reason)
        return scene_of_trips(self.solver, self._trips, valid.plan, valid.accounts, self._planned)

    def _shown(self, cost: float | None) -> str:
        return f"{cost:.1f} s"

    def _add_timed_execution(self, executed: ValidPlan) -> None:
        outcome = TimedOutcome(status=Status.SOLVED, valid=executed, quickest=self._timed.quickest)
        planned = self._valid.plan
        self.executed = TimedResult(self.instance, self.solver, outcome, self._trips, planned)
        assert executed.plan.delays is not None
        self.delays = read_only(executed.plan.delays)


def _trips_of(instance: Instance, timing: Mapping[str, Any]) -> Trips:
    inner = unwrap(instance)
    options = ShiftOptions(**timing)
    takes_a_move = inner.turning and options.turn_time is None
    trips = trips_of(inner, options.robot(), options.cell_size, turns_take_a_move=takes_a_move)
    for caveat in trips.map.caveats[len(inner.map.caveats) :]:  # the others have been given
        warn_user(caveat)
    return trips


def solve_in_seconds(
    instance: Instance,
    solver: str,
    timing: Mapping[str, Any],
    delays: RandomDelays | None,
    settings: Settings,
) -> Result:
    site = Site(_trips_of(instance, timing))
    site.check_ends()
    outcome = run(TimedSolving(site, settings))
    raise_unless_ended(outcome)
    result = TimedResult(instance, solver, outcome, site.trips)
    if delays and outcome.valid:
        from hmapp.simulation.executions import executed_in_seconds  # slow to load

        ending = executed_in_seconds(site, outcome.valid, delays, settings)
        result._note_execution(ending)
        if ending.record:
            result._add_timed_execution(ending.record)
    return result


def validate_in_seconds(instance: Instance, plan: object, timing: Mapping[str, Any]) -> Result:
    """Judge a timeline with these options, or a job's folder with its own unless any are given."""
    if not isinstance(plan, str | os.PathLike):
        raise InputError("with a speed, a plan is a file like timeline.csv, or a job's folder")
    path = as_path(plan, "plan")
    is_folder = os.path.isdir(path)
    trips = _trips_of(instance, timing) if timing else read_trips(path, unwrap(instance))
    if is_folder and not (path / TIMELINE_FILE).exists():
        raise InputError(f"{path} holds no plan in seconds: it has no {TIMELINE_FILE}")
    planned = read_timed_plan(path / TIMELINE_FILE if is_folder else path, trips)
    valid = ValidPlan(planned, validate_trips(trips, planned))
    result = TimedResult(
        instance, "external", TimedOutcome(status=Status.SOLVED, valid=valid), trips
    )
    if is_folder and (executed := read_timed_execution(path, trips)):
        accounts = validate_timed_execution(trips, planned, executed)
        result._add_timed_execution(ValidPlan(executed, accounts))
    return result
