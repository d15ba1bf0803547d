"""Plans as text: a line per timestep, `t:(x,y),(x,y),`, or per agent, `Agent i: (y,x)->(y,x)->`.

Where agents turn, each cell of a timestep has a heading, as in `(3,4,X_PLUS)`. That is the form of
Kei18/mapf-visualizer. The YAML schedules of libMultiRobotPlanning and PlanViz's plans are read too.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.plans.planviz_plans import ONE_SHOT_MODEL, read_planviz_plan
from hmapp.formats.text import read_text, split_lines
from hmapp.formats.yaml_nodes import Node
from hmapp.jit.arrays import Flags
from hmapp.problem.limits import check_plan_size
from hmapp.problem.maps.grid import Cells, Grid
from hmapp.problem.one_shot.plan import Plan

_LABEL = re.compile(r'"?(?P<agent>agent\s*)?(?P<index>[0-9]{1,9})\s*:', re.IGNORECASE)
_ONLY_NUMBERS = bytes(byte if byte in b"-0123456789" else ord(" ") for byte in range(256))
_HEADING = r"(?i:,\s*[XY]_(?:PLUS|MINUS)\s*)?"
_HEADINGS = ("X_PLUS", "Y_PLUS", "X_MINUS", "Y_MINUS")  # from east on, clockwise
_HEADING_NAME = re.compile("|".join(_HEADINGS))
_CELLS = re.compile(
    rf'(?:\s*\(\s*-?[0-9]{{1,9}}\s*,\s*-?[0-9]{{1,9}}\s*{_HEADING}\)\s*(?:,|->)?)++"?'
)
_SECTION = re.compile(r'"?(\w+)\s*=[\s",;]*')  # as LaCAM and its kin head the parts of their output
SCHEDULE = re.compile(r"^schedule\s*:", re.MULTILINE)
_PATHS = re.compile(r'\s*\{[^{]{0,100}"paths"\s*:')
_LEAGUE_OUTPUT = re.compile(r'\s*\{.*"actualPaths"\s*:', re.DOTALL)
MOST_MEGABYTES = 8192
_LARGEST_IN_TABLE = 1 << 16  # of the coordinates whose texts are kept


class EmptyPlanError(InputError):
    """The file has no line of a plan, as when its solver gave up."""


def format_by_timestep(plan: Plan, *, with_last_waits: bool = False) -> Iterator[str]:
    writer = _CellWriter(",")  # Kei18/mapf-visualizer needs the comma after the last cell too
    for time in range(plan.shape[0] if with_last_waits else plan.makespan + 1):
        headings = plan.headings_at(time) if plan.has_headings else None
        yield f"{time}:{writer.join(plan.at(time), headings)}\n"


def format_by_agent(plan: Plan) -> Iterator[str]:
    writer = _CellWriter("->")
    for agent in range(plan.agents):
        yield f"Agent {agent}: {writer.join(plan.path(agent)[:, ::-1])}\n"


PLAN_FORMS = {"timesteps": format_by_timestep, "eecbs": format_by_agent}


class _CellWriter:
    """Writes cells as (3,4), each followed by `end`.

    A plan may have millions, so each number is formatted once, and NumPy joins the pieces.
    """

    def __init__(self, end: str) -> None:
        self._end = end
        self._firsts = self._seconds = np.empty(0, "S1")  # such as "(3," and "4)->", by the number
        self._before_headings = np.empty(0, "S1")  # such as "4,"
        self._headings = np.array([f"{name}){end}" for name in _HEADINGS], "S")

    def join(self, cells: Cells, headings: Flags | None = None) -> str:
        if cells.min() < 0 or cells.max() >= _LARGEST_IN_TABLE:
            names = (
                [""] * len(cells) if headings is None else [f",{_HEADINGS[h]}" for h in headings]
            )
            rows = zip(cells.tolist(), names, strict=True)
            return "".join(f"({first},{second}{name}){self._end}" for (first, second), name in rows)
        if cells.max() >= len(self._firsts):
            numbers = range(2 * int(cells.max()) + 1)
            self._firsts = np.array([f"({number}," for number in numbers], "S")
            self._seconds = np.array([f"{number}){self._end}" for number in numbers], "S")
            self._before_headings = np.array([f"{number}," for number in numbers], "S")
        columns = [self._firsts.take(cells[:, 0])]
        if headings is None:
            columns.append(self._seconds.take(cells[:, 1]))
        else:
            columns += [self._before_headings.take(cells[:, 1]), self._headings.take(headings)]
        # Short texts are padded with NUL.
        return np.column_stack(columns).tobytes().translate(None, b"\0").decode()


def read_plan(path: Path, names: Sequence[str] = (), grid: Grid | None = None) -> Plan:
    """Read a plan on a grid in any form. Other lines, such as a solver's figures, are passed over.

    A YAML schedule lists its agents by name, and `names` gives their order. `grid` settles which
    way is up in a plan of PlanViz.
    """
    text = read_text(path, MOST_MEGABYTES)
    if SCHEDULE.search(text):
        return read_schedule(Node.parse(path, text), names, _cell_of_step)
    if ONE_SHOT_MODEL.match(text):
        return read_planviz_plan(path, text, grid)
    if _LEAGUE_OUTPUT.match(text):
        raise InputError(f"{path} is a League output, whose agents turn: give it with its problem")
    if _PATHS.match(text):
        raise InputError(f"{path} holds paths on a graph, which have no form for grids")
    rows: list[Cells] = []
    headings: list[Flags] = []  # of the rows that have one for each cell
    by_agent = False
    longest = 0
    for number, label in _plan_lines(split_lines(text)):
        where = f"{path}, line {number}: "
        cells = label.string[label.end() :]
        if not _CELLS.fullmatch(cells):
            raise InputError(f"{where}expected cells such as (3,4)")
        if rows and by_agent != bool(label["agent"]):
            raise InputError(f"{where}the file mixes lines per agent with lines per timestep")
        if int(label["index"]) != len(rows):
            raise InputError(f"{where}expected number {len(rows)} here")
        by_agent = bool(label["agent"])
        rows.append(_read_cells(cells))
        if "_" in cells and len(found := _HEADING_NAME.findall(cells.upper())) == len(rows[-1]):
            headings.append(np.array([_HEADINGS.index(name) for name in found], np.uint8))
        if not by_agent and len(rows[-1]) != len(rows[0]):
            raise InputError(f"{where}{len(rows[-1])} agents, not {len(rows[0])}")
        longest = max(longest, len(rows[-1]))
        steps, agents = (longest, len(rows)) if by_agent else (len(rows), longest)
        check_plan_size(steps - 1, agents, where)
    if not rows:
        raise EmptyPlanError(f"{path} holds no plan: no line is like 0:(x,y), or Agent 0: (y,x)->")
    headings = headings if len(headings) == len(rows) else []
    if by_agent:
        return Plan.from_paths([row[:, ::-1] for row in rows], headings)
    return Plan(np.stack(rows), np.stack(headings) if headings else None)


def _plan_lines(lines: list[tuple[int, str]]) -> list[tuple[int, re.Match[str]]]:
    """Return the number and the matched label of each line of the plan.

    Those before any section count. Failing that, those of the section `solution=` do, and then
    those of the first section that has any.
    """
    sections: dict[str, list[tuple[int, re.Match[str]]]] = {"": []}
    current = sections[""]
    for number, line in lines:
        if label := _LABEL.match(line):
            current.append((number, label))
        elif heading := _SECTION.fullmatch(line):
            current = sections.setdefault(heading[1].lower(), [])
    return sections[""] or sections.get("solution", next(filter(None, sections.values()), []))


def _read_cells(text: str) -> Cells:
    numbers = text.replace("->", " ").encode().translate(_ONLY_NUMBERS)
    return np.fromstring(numbers, np.int32, sep=" ").reshape(-1, 2)


def _cell_of_step(step: Node) -> list[int]:
    fields = step.fields("a step", "x", "y")
    return [fields["x"].whole("x"), fields["y"].whole("y")]


def read_schedule(root: Node, names: Sequence[str], place: Callable[[Node], list[int]]) -> Plan:
    """Read a schedule of libMultiRobotPlanning. `place` reads the place of one of its steps."""
    schedule = root.fields("a plan", "schedule")["schedule"]
    if schedule.is_empty:
        raise EmptyPlanError(f"{schedule.where}: the schedule is empty")
    listed = schedule.entries("the schedule")
    # libMultiRobotPlanning numbers the agents, whatever their names; PyYAML sorts them as text.
    orders = (names[: len(listed)], [f"agent{number}" for number in range(len(listed))], [*listed])
    order = next(order for order in orders if sorted(order) == sorted(listed))
    return Plan.from_paths([_read_path(listed[name], name, len(order), place) for name in order])


def _read_path(steps: Node, name: str, agents: int, place: Callable[[Node], list[int]]) -> Cells:
    """Return an agent's place at each time. Where t jumps, it waits until that time."""
    times: list[int] = []
    cells = []
    for step in steps.items(f"the path of {name}"):
        time = step.fields("a step", "t")["t"].whole("t")
        if not (time > times[-1] if times else time == 0):
            wanted = f"a t above {times[-1]}" if times else "t: 0"
            raise InputError(f"{step.where}: expected {wanted} here")
        times.append(time)
        cells.append(place(step))
    if not cells:
        raise InputError(f"{steps.where}: the path of {name} is empty")
    check_plan_size(times[-1], agents, f"{steps.where}: ")
    return np.array(cells, np.int32).repeat(np.diff(times, append=times[-1] + 1), axis=0)
