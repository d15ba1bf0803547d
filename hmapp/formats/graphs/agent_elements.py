"""The agents of PathPlanning/Continuous-CBS: XML, with the numbers of vertices or of cells."""

from pathlib import Path
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.sources import Agents, Source, check_holds, whole_number
from hmapp.formats.xml_files import parse_xml
from hmapp.problem.maps.graph import Graph, Map


class AgentElements(Source[Any]):
    has_map, has_agents = False, True

    def __init__(self, path: Path, text: str) -> None:
        super().__init__(path)
        self._agents = [agent.attrib for agent in parse_xml(path, text).iterfind(".//{*}agent")]
        self.pool = len(self._agents)
        self.is_for_graphs = any("start_id" in agent for agent in self._agents)

    def agents(self, map: Map, agents: int | None) -> Agents:
        check_holds(self.path, self.pool, agents)
        origins = tuple(f"{self.path}, agent {number}" for number in range(agents or self.pool))
        listed = [*zip(self._agents, origins, strict=False)]
        starts, goals = (
            np.array([_place(map, role, *each) for each in listed], np.int32)
            for role in ("start", "goal")
        )
        return Agents(starts, goals, origins)


def _place(map: Map, role: str, agent: dict[str, str], where: str) -> list[int]:
    """An id counts the graph's vertices from 0; i is a row, and j a column."""
    numbers = []
    for key in (f"{role}_{axis}" for axis in (["id"] if isinstance(map, Graph) else "ji")):
        if (number := whole_number(text := agent.get(key, "").strip())) is None:
            raise InputError(f"{where}: {key} must be a whole number, not {text!r}")
        if isinstance(map, Graph) and not 0 <= number < len(map.labels):
            raise InputError(
                f"{where}: {key} is {number}, and {map.name} has {map.describe_size()}"
            )
        numbers.append(number)
    return numbers
