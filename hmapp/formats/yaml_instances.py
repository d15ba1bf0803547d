"""The YAML instances of libMultiRobotPlanning and atb033/multi_agent_path_planning."""

from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.scenarios import check_holds, check_made_for
from hmapp.formats.text import read_text
from hmapp.formats.yaml_nodes import Node
from hmapp.problem.grid import Grid, show_cell
from hmapp.problem.instance import Instance
from hmapp.problem.limits import check_agent_count, check_map_size


class YamlFile:
    """A map, agents, or both."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._parts = Node.parse(path, read_text(path)).fields("an instance")
        for part, what in (("roadmap", "roadmaps"), ("dynamic_obstacles", "moving obstacles")):
            if part in self._parts and not self._parts[part].is_empty:
                raise InputError(f"{self._parts[part].where}: hmapp does not plan with {what}")

    @property
    def has_agents(self) -> bool:
        return "agents" in self._parts

    def grid(self) -> Grid:
        if "map" not in self._parts:
            raise InputError(f"{self._path}: there is no map, with dimensions and obstacles")
        fields = self._parts["map"].fields("the map", "dimensions")
        # A misspelt key would silently clear the map.
        unknown = fields.keys() - {"dimensions", "name"}
        if unknown and "obstacles" not in fields:
            key = min(unknown)
            raise InputError(f"{fields[key].where}: the map has {key}, but no obstacles")
        (width, height), where = fields["dimensions"].pair("dimensions"), fields["dimensions"].where
        if min(width, height) < 1:
            raise InputError(f"{where}: dimensions must be above 0, not [{width}, {height}]")
        check_map_size(width, height, f"{where}: ")
        free = np.ones((height, width), bool)
        for obstacle in fields["obstacles"].items("obstacles") if "obstacles" in fields else ():
            x, y = obstacle.pair("an obstacle")
            if not (0 <= x < width and 0 <= y < height):
                raise InputError(
                    f"{obstacle.where}: the obstacle ({x},{y}) is outside the map, "
                    f"which is {width} wide and {height} high"
                )
            free[y, x] = False
        if not free.any():
            raise InputError(f"{self._path}: the map has no free cell")
        return Grid(free, self._path.stem)

    def check_map_is(self, grid: Grid) -> None:
        if "map" not in self._parts:
            return
        own, where = self.grid(), self._parts["map"].where
        check_made_for(where, own.width, own.height, grid)
        if len(differing := np.flatnonzero(own.free != grid.free)):
            cell = show_cell(grid.cells(differing[0]))
            raise InputError(f"{where}: this map and {grid.name} differ, first on {cell}")

    def instance(self, grid: Grid, agents: int | None) -> Instance:
        """The first `agents` agents, or all of them."""
        listed = self._parts["agents"].items("agents") if self.has_agents else []
        check_holds(self._path, len(listed), agents)
        check_agent_count(len(listed := listed[:agents]), f"{self._path}: ")
        names, tasks = [], []
        for number, agent in enumerate(listed):
            if "potentialgoals" in agent.fields(f"agent {number}"):
                raise InputError(f"{agent.where}: hmapp does not assign goals; give one as goal")
            fields = agent.fields(f"agent {number}", "start", "goal")
            names.append(fields["name"].text("a name") if "name" in fields else f"agent{number}")
            tasks.append([fields["start"].pair("a start"), fields["goal"].pair("a goal")])
        cells, origins = np.array(tasks, np.int32), tuple(agent.where for agent in listed)
        return Instance(grid, cells[:, 0].copy(), cells[:, 1].copy(), origins, tuple(names))
