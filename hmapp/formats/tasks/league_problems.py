"""Problems of the League of Robot Runners: a JSON file that names a map, starts and tasks."""

import json
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from hmapp.errors import InputError, TooManyAgentsError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.maps.movingai import MovingAiMap, format_map, without_trailing_text
from hmapp.formats.sources import Agents, Source
from hmapp.formats.tasks import AGENT_FILE, TASK_FILE
from hmapp.formats.tasks.league_timing import KEYS, read_delays, read_ticks
from hmapp.formats.tasks.task_lists import format_task_list, read_task_list
from hmapp.formats.text import read_text, split_lines
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.tasks import ListedTasks
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.grid import Grid

PROBLEM = re.compile(r'[^{]{0,500}\{.*"(mapFile|agentFile|taskFile)"\s*:', re.DOTALL)
COPIES = {"mapFile": "instance.map", "agentFile": AGENT_FILE, "taskFile": TASK_FILE}
_ROUND_ROBIN = "roundrobin"
_MOST_REVEALED = 100
VERSION_2024 = "2024 LoRR"
VERSION_2026 = "2026 LoRR"
_VERSIONS = (None, "2023 LoRR", VERSION_2024, VERSION_2026)  # those of 2023 mostly have none


class LeagueProblem(Source[Grid]):
    has_agents = True

    def __init__(self, path: Path, text: str) -> None:
        super().__init__(path)
        self._keys = JsonObject(path, text)

    def _file(self, key: str) -> Path:
        return self.path.parent / self._keys.get(key, str).replace("\\", "/")

    def included_files(self) -> list[Path]:
        return [self._file(key) for key in COPIES]

    def map(self) -> Grid:
        path = self._file("mapFile")
        return MovingAiMap(path, without_trailing_text(path, split_lines(read_text(path)))).map()

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        raise InputError(
            f"{self.path} is a League of Robot Runners problem: it needs problem=lifelong"
        )

    @property
    def _version(self) -> str | None:
        version = self._keys.entries.get("version")
        return None if version is None else " ".join(str(version).split())

    @property
    def unknown_rules(self) -> str | None:
        """The refusal for a problem of a year whose rules hmapp does not have, or else None."""
        if self._version in _VERSIONS:
            return None
        known = "the rules of 2023, 2024 and 2026"
        return f"{self.path} has the version {self._version!r}, and hmapp knows {known}"

    @property
    def has_ticks(self) -> bool:
        """Whether it is of 2026. That Start-Kit reads no version, so its keys may have to tell."""
        is_implied = self._version is None and self.has_pool and self._keys.entries.keys() & KEYS
        return self._version == VERSION_2026 or bool(is_implied)

    @property
    def idle_keys(self) -> list[str]:
        """The keys of 2026 that have no effect here, because the problem is of another year."""
        return [key for key in KEYS if key in self._keys.entries and not self.has_ticks]

    @property
    def has_pool(self) -> bool:
        """Whether agents take tasks from a pool, as since 2024. In 2023 they are dealt in turn."""
        strategy = self._keys.entries.get("taskAssignmentStrategy")
        if strategy not in (None, _ROUND_ROBIN):
            raise InputError(
                f"{self.path}: taskAssignmentStrategy must be {_ROUND_ROBIN} as in 2023, "
                f"or left out as in 2024, not {strategy!r}"
            )
        return strategy is None

    def instance(self, agents: int | None = None) -> LifelongInstance:
        instance = self.instance_in_steps(agents)
        if not self.has_ticks:
            return instance
        if not self.has_pool:
            raise InputError(f"{self.path}: a problem of 2026 has no taskAssignmentStrategy")
        return replace(instance, ticks=read_ticks(self._keys), delays=read_delays(self._keys))

    def instance_in_steps(self, agents: int | None = None) -> LifelongInstance:
        """Return the problem under the rules of 2023 or 2024, without ticks and delays."""
        if (agents := agents or self._keys.get("teamSize", int)) < 1:
            raise InputError(f"{self.path}: teamSize must be above 0, not {agents}")
        check_agent_count(agents, f"{self.path}: ")
        grid = self.map()
        agent_file = self._file("agentFile")
        listed = read_task_list(agent_file, grid)
        if agents > len(listed):
            fault = f"{agents} agents are too many: {agent_file} has {len(listed)} starts"
            raise TooManyAgentsError(fault, len(listed))
        first_on: dict[int, int] = {}
        for agent, (cell, *more) in enumerate(listed[:agents]):
            if more:
                raise InputError(f"{agent_file}: agent {agent} has more than one start")
            if (other := first_on.setdefault(cell, agent)) != agent:
                raise InputError(f"{agent_file}: agents {other} and {agent} share the start {cell}")
        tasks = read_task_list(self._file("taskFile"), grid)
        revealed = self._keys.get("numTasksReveal", float, 1)
        least = 1 / agents if self.has_pool else 1
        if not least <= revealed <= _MOST_REVEALED:
            span = f"from {least:g} to {_MOST_REVEALED}"
            raise InputError(f"{self.path}: numTasksReveal must be {span}, not {revealed}")
        pool = int(np.float32(revealed) * np.float32(agents))  # in single precision, as by the kit
        return LifelongInstance(
            map=grid,
            starts=grid.places(np.array(list(first_on))),
            tasks=ListedTasks(tasks if self.has_pool else [stops[:1] for stops in tasks]),
            turning=True,
            pool=max(pool, 1) * self.has_pool,
            reveal=math.floor(revealed),
            may_starve=True,
            counts_late_arrivals=not self.has_pool,
        )

    def copy(self, instance: LifelongInstance, name: str) -> dict[str, Iterable[str]]:
        """Return the files of a copy that needs no others, by their names. `name` is the JSON's."""
        assert isinstance(instance.map, Grid)
        assert isinstance(instance.tasks, ListedTasks)
        starts = instance.map.index(instance.starts).tolist()
        keys = self._keys.entries | COPIES | {"teamSize": instance.agents}
        return {
            COPIES["mapFile"]: format_map(instance.map),
            AGENT_FILE: format_task_list([(start,) for start in starts]),
            TASK_FILE: format_task_list(instance.tasks.listed),
            name: json.dumps(keys, indent=2) + "\n",
        }
