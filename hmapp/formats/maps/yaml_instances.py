"""The YAML instances of libMultiRobotPlanning and atb033/multi_agent_path_planning."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.sources import Agents, Source, check_holds
from hmapp.formats.yaml_nodes import Node
from hmapp.problem.limits import check_map_size
from hmapp.problem.maps.grid import Grid


class YamlInstance(Source[Grid]):
    """A map, agents, or both."""

    def __init__(self, path: Path, root: Node) -> None:
        super().__init__(path)
        self._parts = root.fields("an instance")
        self.has_map, self.has_agents = "map" in self._parts, "agents" in self._parts
        moving = self._parts.get("dynamic_obstacles")
        if moving and not moving.is_empty:
            raise InputError(f"{moving.where}: hmapp does not plan with moving obstacles")

    def map(self) -> Grid:
        if not self.has_map:
            raise InputError(f"{self.path}: there is no map, with dimensions and obstacles")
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
            raise InputError(f"{self.path}: the map has no free cell")
        return Grid(free, self.path.stem)

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        listed = self._parts["agents"].items("agents") if self.has_agents else []
        return read_listed_agents(self.path, listed, agents, Node.pair)


def read_listed_agents(
    path: Path, listed: list[Node], agents: int | None, place: Callable[[Node, str], Sequence[int]]
) -> Agents:
    check_holds(path, len(listed), agents)
    listed = listed[:agents]
    names, tasks = [], []
    for number, agent in enumerate(listed):
        if "potentialgoals" in agent.fields(f"agent {number}"):
            raise InputError(f"{agent.where}: hmapp does not assign goals; give one as goal")
        fields = agent.fields(f"agent {number}", "start", "goal")
        names.append(fields["name"].text("a name") if "name" in fields else f"agent{number}")
        tasks.append([place(fields["start"], "a start"), place(fields["goal"], "a goal")])
    places, origins = np.array(tasks, np.int32), tuple(agent.where for agent in listed)
    return Agents(places[:, 0].copy(), places[:, 1].copy(), origins, tuple(names))
