"""Files that begin with the numbers of rows and columns, and give a cell's row first.

They are the instances of university courses, the maps and agents files of Jiaoyang-Li/CBSH2 and
its kin, and the warehouses of Jiaoyang-Li/RHCR.
"""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.maps.movingai import BLOCKED, check_height, check_rows, grid_of_rows
from hmapp.formats.sources import (
    Agents,
    Lines,
    Source,
    check_holds,
    read_tasks,
    split_fields,
    whole_numbers,
)
from hmapp.problem.limits import check_map_size
from hmapp.problem.maps.grid import SHELF, Grid

_WAREHOUSE_COUNTS = 3  # RHCR's endpoints, robots and timesteps
_WAREHOUSE_FREE = ".erER"


class AgentsFile(Source[Grid]):
    """The number of agents, then a start and a goal per line."""

    has_map, has_agents = False, True

    def __init__(self, path: Path, lines: Lines) -> None:
        super().__init__(path)
        (number, line), *self._tasks = lines
        if len(count := whole_numbers(line)) != 1:
            raise InputError(f"{path}, line {number}: expected the number of agents, not {line!r}")
        self.pool, self._where = max(count[0], 0), f"{path}, line {number}"

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        if self.pool > len(self._tasks):
            listed = len(self._tasks)
            raise InputError(f"{self._where}: {self.pool} agents are announced, {listed} follow")
        check_holds(self.path, self.pool, agents)
        return read_tasks(self.path, self._tasks[: agents or self.pool], rows_first=True)


class RowsFirstMap(Source[Grid]):
    """The size, RHCR's counts if it is a warehouse, the rows, and the agents if it has any."""

    def __init__(self, path: Path, lines: Lines) -> None:
        super().__init__(path)
        self._header, *rest = lines
        self._counts = list(itertools.takewhile(_is_numbers, rest))
        rest = rest[len(self._counts) :]
        rows = list(itertools.takewhile(lambda line: not _is_numbers(line), rest))
        self._rows = [(number, "".join(split_fields(row))) for number, row in rows]
        self._agents = rest[len(rows) :]
        self.has_agents = any(any(whole_numbers(line)) for _, line in self._agents)

    def map(self) -> Grid:
        path, rows, where = self.path, self._rows, f"{self.path}, line {self._header[0]}"
        height, width = whole_numbers(self._header[1])
        if min(height, width) < 1:
            raise InputError(f"{where}: the numbers of rows and columns must be above 0")
        check_map_size(width, height, f"{where}: ")
        if not rows or len(self._counts) not in (0, _WAREHOUSE_COUNTS):
            raise InputError(
                f"{where}: after the size, expected rows of . and @, "
                "or a warehouse's three counts and then its rows"
            )
        if height != width and (len(rows), len(rows[0][1])) == (width, height):
            raise InputError(
                f"{where}: the map has {width} rows of {height}, but the header says {height} rows "
                f"of {width}; this format gives rows first, also for agents"
            )
        free = _WAREHOUSE_FREE if self._counts else "."
        check_rows(path, rows, free, BLOCKED, width)
        check_height(path, rows, height, rows[-1][0])
        grid = grid_of_rows(path, [row for _, row in rows], free)
        if not self._counts:
            return grid
        endpoints = np.array([[letter in "eE" for letter in row] for _, row in rows], np.uint8)
        homes = tuple(at for at, letter in enumerate("".join(r for _, r in rows)) if letter in "rR")
        return replace(grid, marks=SHELF * endpoints, parking=homes)

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        if not self.has_agents:
            return super().agents(grid, agents)
        return AgentsFile(self.path, self._agents).agents(grid, agents)


def _is_numbers(line: tuple[int, str]) -> bool:
    return line[1].lstrip('"')[:1].isdecimal()
