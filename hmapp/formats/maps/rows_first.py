"""Files that begin with the numbers of rows and columns, and give a cell's row first.

They are the instances of university courses, the maps and agents files of Jiaoyang-Li/CBSH2 and
its kin, and the warehouses of Jiaoyang-Li/RHCR.
"""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.lines import Lines, split_fields, stated_count, whole_numbers
from hmapp.formats.maps.movingai import check_height, check_rows, grid_of_rows
from hmapp.formats.sources import Agents, Source, check_holds, read_agent_lines
from hmapp.problem.limits import check_agent_count, check_map_size
from hmapp.problem.maps.grid import SHELF, Grid

_WAREHOUSE_COUNTS = 3  # RHCR's endpoints, robots and timesteps
_WAREHOUSE_FREE = ".erER"


class AgentsFile(Source[Grid]):
    """A file with the number of agents, and then a start and a goal on each line."""

    has_map = False
    has_agents = True

    def __init__(self, path: Path, lines: Lines) -> None:
        super().__init__(path)
        (number, line), *self._agent_lines = lines
        self._where = f"{path}, line {number}"
        fields = split_fields(line)
        if len(fields) != 1 or (count := stated_count(fields[0])) is None:
            raise InputError(f"{self._where}: expected the number of agents, not {line!r}")
        self.listed_agents = max(count, 0)

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        check_agent_count(agents or self.listed_agents, f"{self._where}: ")
        if self.listed_agents > len(self._agent_lines):
            listed = len(self._agent_lines)
            raise InputError(
                f"{self._where}: {self.listed_agents} agents are announced, {listed} follow"
            )
        check_holds(self.path, self.listed_agents, agents)
        return read_agent_lines(
            self.path, self._agent_lines[: agents or self.listed_agents], rows_first=True
        )


class RowsFirstMap(Source[Grid]):
    """A file with the size, RHCR's counts if it is a warehouse, the rows, and perhaps agents."""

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
        path = self.path
        rows = self._rows
        where = f"{path}, line {self._header[0]}"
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
        check_rows(path, rows, free, width)
        check_height(path, rows, height, rows[-1][0])
        grid = grid_of_rows(path, [row for _, row in rows], free)
        if not self._counts:
            return grid
        letters = np.array([[*row.lower()] for _, row in rows])
        endpoints = (letters == "e").astype(np.uint8)
        homes = np.flatnonzero(letters == "r").tolist()
        return replace(grid, marks=SHELF * endpoints, parking=tuple(homes))

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        if not self.has_agents:
            return super().agents(grid, agents)
        return AgentsFile(self.path, self._agents).agents(grid, agents)


def _is_numbers(line: tuple[int, str]) -> bool:
    return line[1].lstrip('"')[:1].isdecimal()
