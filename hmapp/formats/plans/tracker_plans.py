"""The tracker's plans: a line per agent of u, d, l, r and w, each perhaps after a count."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.plans.tracker_tables import Entry, Scenario, read_entries
from hmapp.problem.limits import check_plan_size
from hmapp.problem.maps.grid import Cells
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.one_shot.validator import validate

_LETTERS = "luwdr"  # by 2 dx + dy, from -2
_STEPS = np.array([(-1, 0), (0, -1), (0, 0), (0, 1), (1, 0)], np.int32)
_RUN = re.compile(r"([0-9]{0,9})([udlrw])")
_PATH = re.compile(rf"(?:{_RUN.pattern})*+")


@dataclass(frozen=True)
class TrackerPlan:
    plan: Plan
    length: int  # the sum of its paths' lengths, which the tracker takes for the cost
    is_upside_down: bool  # whether u and d had to be swapped against the row's `flip_up_down`


def format_moves(plan: Plan) -> str:
    """Write each path up to its last move, since the tracker takes its length for its cost."""
    lines = []
    for agent in range(plan.agents):
        codes = np.diff(plan.path(agent), axis=0) @ (2, 1) + 2
        firsts = np.flatnonzero(np.diff(codes, prepend=-1))
        runs = zip(np.diff(firsts, append=len(codes)).tolist(), codes[firsts].tolist(), strict=True)
        lines.append("".join(f"{n if n > 1 else ''}{_LETTERS[code]}" for n, code in runs))
    return "\n".join(lines)


def planned_entries(
    path: Path, scenario: Scenario | None = None, agents: int | None = None
) -> Iterator[Entry]:
    """Yield the rows that have a plan, for that scenario and number of agents if they are given.

    Raises InputError if there is none.
    """
    found = False
    others: dict[str, None] = {}
    for entry in (entry for entry in read_entries(path) if entry.solution_plan):
        is_same = not (scenario and entry.scenario) or scenario == entry.scenario
        if is_same and agents in (None, entry.agents):
            found = True
            yield entry
        else:
            others[describe(entry)] = None
    if not found:
        asked = f" for {agents} agents" * bool(agents) + f" of {scenario}" * bool(scenario)
        has = f"; it has {len(others):,}, such as {next(iter(others))}" if others else ""
        raise InputError(f"{path} has no plan{asked}{has}")


def describe(entry: Entry) -> str:
    count = f"{entry.agents} agent{'s' * (entry.agents > 1)}"
    return f"{count} of {entry.scenario}" if entry.scenario else count


def read_moves(entry: Entry, instance: Instance) -> TrackerPlan:
    """Turn a row's letters into a plan for the instance.

    Old downloads have u for y + 1 and do not say so. So an invalid plan is also tried upside down,
    and the reading that brings more agents to their goals is taken.
    """
    steps = _steps(entry)
    stated = -1 if entry.flip_up_down else 1

    def plan(sign: int) -> Plan:
        paths = zip(instance.starts, steps, strict=True)
        shifts = (np.vstack([start, own * (1, sign)]) for start, own in paths)
        return Plan.from_paths([own.cumsum(axis=0) for own in shifts])

    def is_valid(candidate: Plan) -> bool:
        with contextlib.suppress(InvalidPlanError):
            validate(instance, candidate)
            return True
        return False

    length = sum(map(len, steps))
    if not is_valid(as_stated := plan(stated)):
        flipped = plan(-stated)
        gain = _agents_home(flipped, instance) - _agents_home(as_stated, instance)
        if gain > 0 or (gain == 0 and is_valid(flipped)):
            return TrackerPlan(flipped, length, is_upside_down=True)
    return TrackerPlan(as_stated, length, is_upside_down=False)


def check_claims(entry: Entry, reading: TrackerPlan) -> None:
    """Raise InvalidPlanError if the row says what is not so of its valid plan."""
    if reading.is_upside_down and entry.flip_up_down is not None:
        right = str(not entry.flip_up_down).upper()
        raise InvalidPlanError(f"its paths are upside down: flip_up_down should be {right}")
    if entry.solution_cost not in (None, reading.length):
        steps = f"its paths have {reading.length} steps"
        raise InvalidPlanError(f"solution_cost is {entry.solution_cost}, but {steps}")
    if (entry.lower_cost or 0) > reading.length:
        raise InvalidPlanError(f"lower_cost is {entry.lower_cost:.12g}, over the plan's own cost")


def read_plan_for(path: Path, instance: Instance) -> Plan:
    """Of the rows for that many agents, return the plan that brings most of them to their goals."""
    entries = planned_entries(path, agents=instance.agents)
    plans = (read_moves(entry, instance).plan for entry in entries)
    return max(plans, key=lambda plan: _agents_home(plan, instance))


def _agents_home(plan: Plan, instance: Instance) -> int:
    return int((plan.at(-1) == instance.goals).all(axis=1).sum())


def _steps(entry: Entry) -> list[Cells]:
    """Return the (dx, dy) of each step, for each agent of the row."""
    lines = [line.strip() for line in re.split(r"\n|\\n", (entry.solution_plan or "").lower())]
    if len(lines) > entry.agents and not any(lines[1::2]):  # its line ends were doubled
        lines = lines[::2]
    if len(lines) < entry.agents or any(lines[entry.agents :]):
        advice = "; a spreadsheet cuts long cells short" * (len(lines) < entry.agents)
        raise InputError(f"{entry.where}: {len(lines)} paths for {describe(entry)}{advice}")
    steps = []
    for agent, line in enumerate(lines[: entry.agents]):
        if not _PATH.fullmatch(line):
            wanted = "the moves u, d, l, r and w, as in 3r2dw"
            raise InputError(f"{entry.where}: path {agent} must be {wanted}, not {line[:40]!r}")
        runs = _RUN.findall(line)
        counts = [int(count or 1) for count, _ in runs]
        check_plan_size(sum(counts), entry.agents, f"{entry.where}: ")
        steps.append(_STEPS[[_LETTERS.index(letter) for _, letter in runs]].repeat(counts, axis=0))
    return steps
