"""The agents of PathPlanning/Continuous-CBS: XML, with the numbers of vertices or of cells."""

from pathlib import Path
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.lines import whole_number
from hmapp.formats.sources import Agents, Source, check_holds
from hmapp.formats.xml_files import parse_xml
from hmapp.problem.maps.graph import Graph, Map


class AgentElements(Source[Any]):
    has_map = False
    has_agents = True

    def __init__(self, path: Path, text: str) -> None:
        super().__init__(path)
        self._agents = [agent.attrib for agent in parse_xml(path, text).iterfind(".//{*}agent")]
        self.listed_agents = len(self._agents)
        self.is_for_graphs = any("start_id" in agent for agent in self._agents)

    def agents(self, map: Map, agents: int | None) -> Agents:
        check_holds(self.path, self.listed_agents, agents)
        origins = tuple(
            f"{self.path}, agent {number}" for number in range(agents or self.listed_agents)
        )
        listed = [*zip(self._agents, origins, strict=False)]
        starts = [_place(map, "start", agent, where) for agent, where in listed]
        goals = [_place(map, "goal", agent, where) for agent, where in listed]
        return Agents(np.array(starts, np.int32), np.array(goals, np.int32), origins)


def _place(map: Map, role: str, agent: dict[str, str], where: str) -> list[int]:
    """Read an agent's start or goal. An id counts the vertices from 0; i is a row, j a column."""
    numbers = []
    for key in [f"{role}_id"] if isinstance(map, Graph) else [f"{role}_j", f"{role}_i"]:
        if (number := whole_number(text := agent.get(key, "").strip())) is None:
            raise InputError(f"{where}: {key} must be a whole number, not {text!r}")
        if isinstance(map, Graph) and not 0 <= number < len(map.labels):
            raise InputError(
                f"{where}: {key} is {number}, and {map.name} has {map.describe_size()}"
            )
        numbers.append(number)
    return numbers
