"""MovingAI scenarios: bucket, map, width, height, start x, start y, goal x, goal y, distance."""

import csv
import re
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.lines import Lines, whole_number, whole_numbers
from hmapp.formats.sources import Agents, Source, check_holds, check_made_for
from hmapp.jit.arrays import Ints
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import Instance

_SIZE = ("map width", "map height")
_TASK = ("start x", "start y", "goal x", "goal y")
_WHOLE_LINE = (*_SIZE, *_TASK, "distance")
# What may follow the map's name, by the number of fields.
_COLUMNS = {len(names): names for names in (_WHOLE_LINE, _SIZE + _TASK, _WHOLE_LINE[2:], _TASK)}
_NOT_AN_AGENT = re.compile(r'"?version\b.*|sep=.|[\s,;"]*', re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?[0-9][0-9.,]*([eE][+-]?[0-9]+)?")
_SINGLE_AGENT = (
    "In MovingAI's single-agent scenarios each line is a query of its own, so starts and goals "
    "repeat. If this is one, use a scenario of its MAPF benchmark (scenario=random-1), leave "
    "scenario unset to have agents drawn, or solve the first query with agents=1"
)


class MovingAiScenario(Source[Grid]):
    has_map = False
    has_agents = True
    advice_on_sharing = _SINGLE_AGENT

    def __init__(self, path: Path, lines: Lines) -> None:
        super().__init__(path)
        self._lines = [pair for pair in lines if not _NOT_AN_AGENT.fullmatch(pair[1])]
        self.listed_agents = len(self._lines)

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        lines = self._lines[:agents]
        check_holds(self.path, len(lines), None)
        origins = tuple(f"{self.path}, line {number}" for number, _ in lines)
        rows = [_split(where, line) for where, (_, line) in zip(origins, lines, strict=True)]
        most_fields = max(map(len, rows))
        tasks = [_read_task(*pair, most_fields, grid) for pair in zip(origins, rows, strict=True)]
        check_holds(self.path, self.listed_agents, agents)
        cells = np.array(tasks, np.int32)
        return Agents(cells[:, :2].copy(), cells[:, 2:].copy(), origins)


def _read_task(where: str, row: list[str], most_fields: int, grid: Grid) -> list[int]:
    """Return the x and y of a line's start and goal, and check the map's size if it has one."""
    if len(row) < most_fields:  # it may be cut off in the middle of a number
        raise InputError(f"{where}: expected {most_fields + 2} fields, as on the other lines")
    numbers = {}
    for name, field in zip(_COLUMNS[len(row)], row, strict=True):
        if name != "distance":
            if (number := whole_number(field)) is None:
                raise InputError(f"{where}: the {name} must be a whole number, not {field!r}")
            numbers[name] = number
    width, height = (numbers.get(name, 0) for name in _SIZE)
    if width or height:
        check_made_for(where, width, height, grid)
    return [numbers[name] for name in _TASK]


def _split(where: str, line: str) -> list[str]:
    """Return the line's fields after the map's name, trying each separator in turn.

    They are counted from the line's end, because the name may hold the separator.
    """
    for separator in "\t;, ":
        spaced = " ".join(line.split()) if separator == " " else line
        try:
            fields = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{where}: {error}") from error
        fields = [field.strip() for field in fields if field.strip()]
        numeric = [bool(_NUMBER.fullmatch(field)) for field in reversed(fields)]
        after_name = numeric.index(False) if False in numeric else 0
        has_every_field = len(fields) >= len(_WHOLE_LINE) + 2
        if has_every_field and numeric[len(_WHOLE_LINE) - 1]:
            return fields[-len(_WHOLE_LINE) :]
        if after_name in _COLUMNS:
            return fields[-after_name:]
    if len(whole_numbers(line)) == len(_TASK):
        raise InputError(
            f"{where}: four numbers alone could have x or the row first. If it is the row, put "
            "the number of agents on a line above; if x, put map_file=FILE there"
        )
    raise InputError(
        f"{where}: expected 9 fields (bucket, map, {', '.join(_WHOLE_LINE)}), not {line[:60]!r}"
    )


def format_scenario(instance: Instance, map_file: str, distances: Ints) -> str:
    grid = instance.grid
    rows = np.column_stack([instance.starts, instance.goals, distances.clip(min=0)]).tolist()
    lines = ("\t".join(map(str, [0, map_file, grid.width, grid.height, *row])) for row in rows)
    return "version 1\n" + "".join(line + "\n" for line in lines)
