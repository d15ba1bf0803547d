"""The YAML instances of libMultiRobotPlanning and atb033/multi_agent_path_planning."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.sources import Agents, Kind, Source, check_holds
from hmapp.formats.yaml_nodes import Node, items_under
from hmapp.problem.limits import check_map_size
from hmapp.problem.maps.grid import Grid


class YamlSource(Source[Kind]):
    """A YAML file with a map under `map_key`, with agents, or with both."""

    map_key = "map"

    def __init__(self, path: Path, root: Node) -> None:
        super().__init__(path)
        self._parts = root.fields("an instance")
        self.has_map = self.map_key in self._parts
        self.has_agents = "agents" in self._parts

    def _place(self, map: Kind, node: Node, role: str, /) -> Sequence[int]:
        """Read an agent's start or its goal. `role` says which."""
        raise NotImplementedError

    def agents(self, map: Kind, agents: int | None) -> Agents:
        listed = items_under(self._parts, "agents")
        check_holds(self.path, len(listed), agents)
        names, starts, goal_sets = [], [], []
        has_choice = False
        for number, agent in enumerate(listed[:agents]):
            fields = agent.fields(f"agent {number}", "start")
            names.append(fields["name"].text("a name") if "name" in fields else f"agent{number}")
            starts.append(self._place(map, fields["start"], "start"))
            if "potentialgoals" not in fields:
                goals = [agent.fields(f"agent {number}", "goal")["goal"]]
            elif "goal" in fields:
                raise InputError(f"{agent.where}: agent {number} has both goal and potentialGoals")
            else:
                goals, has_choice = items_under(fields, "potentialgoals"), True
            places = [self._place(map, goal, "goal") for goal in goals]
            goal_sets.append(np.array(places, np.int32).reshape(-1, map.free.ndim))
        origins = tuple(agent.where for agent in listed[:agents])
        first = np.array(starts, np.int32)
        if has_choice:
            return Agents(first, first, origins, tuple(names), goal_sets=tuple(goal_sets))
        return Agents(first, np.concatenate(goal_sets), origins, tuple(names))


class YamlInstance(YamlSource[Grid]):
    def __init__(self, path: Path, root: Node) -> None:
        super().__init__(path, root)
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
        width, height = fields["dimensions"].pair("dimensions")
        where = fields["dimensions"].where
        if min(width, height) < 1:
            raise InputError(f"{where}: dimensions must be above 0, not [{width}, {height}]")
        check_map_size(width, height, f"{where}: ")
        free = np.ones((height, width), bool)
        for obstacle in items_under(fields, "obstacles"):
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

    def _place(self, grid: Grid, node: Node, role: str) -> Sequence[int]:
        return node.pair(f"a {role}")
