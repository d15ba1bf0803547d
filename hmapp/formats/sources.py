"""What every file with a map, agents or both offers, whatever its format."""

from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from hmapp.errors import InputError, TooManyAgentsError
from hmapp.formats.lines import Lines, whole_numbers
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.maps.grid import Grid

Kind = TypeVar("Kind", Grid, Graph)


@dataclass(frozen=True)
class Agents:
    """The agents that a file lists, as fields of an `Instance`."""

    starts: Places
    goals: Places
    origins: tuple[str, ...] = ()  # where each stands in the file, for messages
    names: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()  # how their table was read, in a few lines
    goal_sets: tuple[Places, ...] | None = None  # if it has these, `goals` means nothing


class Source(Generic[Kind]):
    """A file whose format is known. Each format has a subclass, for grids or for graphs."""

    has_map = True
    has_agents = False
    has_named_maps = False  # whether FILE#NAME means anything for it
    names_a_map_file = False  # whether its map stands in another file
    is_for_graphs = False  # whether its places are vertices, and not cells
    listed_agents = 0  # how many agents it holds, if a plan may be for only the first of them
    advice_on_sharing = ""  # for when two of its agents have one start or goal

    def __init__(self, path: Path) -> None:
        self.path = path

    def map(self) -> Kind:
        raise InputError(f"{self.path} holds agents but no map; is this a scenario?")

    def agents(self, map: Kind, agents: int | None, /) -> Agents:
        """Return the first `agents` agents that the file lists on this map, or all of them."""
        raise InputError(f"{self.path} holds a map, but no agents")

    def agents_to_draw(self) -> int | None:
        """Return how many random agents suit a file that lists none, or None for the default."""
        return None

    def included_files(self) -> list[Path]:
        """Return the other files that this one names, and that are read with it."""
        return []

    def check_map_is(self, map: Kind, /) -> None:
        """Refuse to put the file's agents on a map that differs from the file's own."""
        own: Map = self.map() if self.has_map else map
        if isinstance(own, Graph) and isinstance(map, Graph):
            if own.names != map.names or not np.array_equal(own.edges, map.edges):
                raise InputError(f"{self.path}: its graph and {map.name} differ")
        elif isinstance(own, Grid) and isinstance(map, Grid):
            check_made_for(str(self.path), own.width, own.height, map)
            if len(differing := np.flatnonzero(own.free != map.free)):
                cell = map.show_index(differing[0])
                raise InputError(f"{self.path}: its map and {map.name} differ, first on {cell}")


def check_holds(path: Path, held: int, asked: int | None) -> None:
    """Refuse a file that holds no agents, more than the limit, or fewer than are asked for."""
    if not held:
        raise InputError(f"{path}: the scenario holds no agents")
    check_agent_count(asked or held, f"{path}: ")
    if asked is not None and asked > held:
        count = f"{held} agent{'s' * (held > 1)}"
        fault = f"{path}: agents={asked} is too many, the scenario holds {count}"
        raise TooManyAgentsError(fault, held)


def check_made_for(where: str, width: int, height: int, grid: Grid) -> None:
    """Refuse a scenario that states another size than the grid has."""
    if (width, height) != (grid.width, grid.height):
        raise InputError(
            f"{where}: the scenario is for a map {width} wide and {height} high, "
            f"but {grid.name} is {grid.width} wide and {grid.height} high"
        )


def read_agent_lines(path: Path, lines: Lines, *, rows_first: bool) -> Agents:
    """Read a start and a goal from each line: as x, y, or as row, column with `rows_first`."""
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
