"""What every file with a map, agents or both offers, whatever its format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from hmapp.errors import InputError
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.maps.grid import Grid

Lines = Sequence[tuple[int, str]]  # each with its number

IGNORED = re.compile(r'"?#.*|sep=.|[\s,;"]*')  # comments, and a spreadsheet's leavings
_WHOLE = re.compile(r"([+-]?[0-9]{1,9})([.,]0*)?")
_SEPARATORS = re.compile(r'[\s,;"]+')


Kind = TypeVar("Kind", Grid, Graph)


@dataclass(frozen=True)
class Agents:
    starts: Places
    goals: Places
    origins: tuple[str, ...] = ()
    names: tuple[str, ...] = ()


class Source(Generic[Kind]):
    has_map = True
    has_agents = False
    has_named_maps = False
    names_a_map_file = False
    is_for_graphs = False
    pool = 0  # how many agents it holds, if a plan may be for only the first of them
    advice_on_sharing = ""  # for when two of its agents have one start or goal

    def __init__(self, path: Path) -> None:
        self.path = path

    def map(self) -> Kind:
        raise InputError(f"{self.path} holds agents but no map; is this a scenario?")

    def agents(self, map: Kind, agents: int | None, /) -> Agents:
        """Its first `agents` agents, or all of them."""
        raise InputError(f"{self.path} holds a map, but no agents")

    def agents_to_draw(self) -> int | None:
        """How many it asks for, if it lists none."""
        return None

    def included_files(self) -> list[Path]:
        """Those that it names, and that are read with it."""
        return []

    def check_map_is(self, map: Kind, /) -> None:
        own: Map = self.map() if self.has_map else map
        if isinstance(own, Graph) and isinstance(map, Graph):
            if own.names != map.names or not np.array_equal(own.edges, map.edges):
                raise InputError(f"{self.path}: its graph and {map.name} differ")
        elif isinstance(own, Grid) and isinstance(map, Grid):
            check_made_for(str(self.path), own.width, own.height, map)
            if len(differing := np.flatnonzero(own.free != map.free)):
                cell = map.show(map.places(differing[0]))
                raise InputError(f"{self.path}: its map and {map.name} differ, first on {cell}")


def check_holds(path: Path, held: int, asked: int | None) -> None:
    if not held:
        raise InputError(f"{path}: the scenario holds no agents")
    if asked is not None and asked > held:
        count = f"{held} agent{'s' * (held > 1)}"
        raise InputError(f"{path}: agents={asked} is too many, the scenario holds {count}")
    check_agent_count(asked or held, f"{path}: ")


def check_made_for(where: str, width: int, height: int, grid: Grid) -> None:
    if (width, height) != (grid.width, grid.height):
        raise InputError(
            f"{where}: the scenario is for a map {width} wide and {height} high, "
            f"but {grid.name} is {grid.width} wide and {grid.height} high"
        )


def whole_number(text: str) -> int | None:
    """Also as a spreadsheet writes one."""
    return int(whole[1]) if (whole := _WHOLE.fullmatch(text)) else None


def split_fields(line: str) -> list[str]:
    return [field for field in _SEPARATORS.split(line) if field]


def whole_numbers(line: str) -> list[int]:
    """Empty if the line holds anything else."""
    numbers = [whole_number(field) for field in split_fields(line)]
    return [] if None in numbers else [number for number in numbers if number is not None]


def read_tasks(path: Path, lines: Lines, *, rows_first: bool) -> Agents:
    """A start and a goal per line."""
    order = "row, column" if rows_first else "x, y"
    tasks = []
    for number, line in lines:
        if len(task := whole_numbers(line)) != 4:
            wanted = f"four numbers, the {order} of a start and of a goal"
            raise InputError(f"{path}, line {number}: expected {wanted}, not {line[:60]!r}")
        tasks.append(task)
    cells = np.array(tasks, np.int32).reshape(-1, 2, 2)[..., :: -1 if rows_first else 1]
    origins = tuple(f"{path}, line {number}{', row first' * rows_first}" for number, _ in lines)
    return Agents(cells[:, 0].copy(), cells[:, 1].copy(), origins)
