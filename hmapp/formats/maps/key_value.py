"""The instances of Kei18/mapf-IR and pibt2: `key=value` lines, then x, y, x, y per agent."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.lines import Lines, stated_count
from hmapp.formats.sources import Agents, Source, check_holds, read_agent_lines
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.grid import Grid

SETTING = re.compile(r'"?(\w+)\s*=\s*(.*?)[\s,;"]*')

_LEVELS = 3  # those projects keep `map/` beside `instances/`, which has subfolders


class KeyValueFile(Source[Grid]):
    names_a_map_file = True

    def __init__(self, path: Path, lines: Lines, open_map: Callable[[Path], Source[Any]]) -> None:
        super().__init__(path)
        self._open_map = open_map
        self._settings: dict[str, tuple[str, str]] = {}  # each key's value, and where it stands
        self._agent_lines: list[tuple[int, str]] = []
        for number, line in lines:
            if not (setting := SETTING.fullmatch(line)):
                self._agent_lines.append((number, line))
                continue
            key, value = setting[1].lower(), setting[2].lstrip('"')
            where = f"{path}, line {number}"
            if self._settings.setdefault(key, (value, where))[0] != value:
                raise InputError(f"{where}: {key} is given twice")
        if "task_num" in self._settings:
            raise InputError(f"{path} is a pickup and delivery problem, which hmapp does not plan")
        self.has_agents = bool(self._agent_lines) and not self._number("random_problem")

    def included_files(self) -> list[Path]:
        """Return each file that `map_file` could mean, or where it was expected if none is."""
        if "map_file" not in self._settings:
            return []
        name = self._settings["map_file"][0].replace("\\", "/")
        above = list(self.path.absolute().parents)[:_LEVELS]
        places = [self.path.parent / name, *(folder / "map" / name for folder in above)]
        return [place for place in places if os.path.isfile(place)] or places[:1]

    def map(self) -> Grid:
        if "map_file" not in self._settings:
            raise InputError(f"{self.path} has no map_file=")
        name, where = self._settings["map_file"]
        if not os.path.isfile((files := self.included_files())[0]):
            raise InputError(
                f"{where}: cannot find {name} beside this file, or in a folder named map above "
                "it; give the map as the map, and this file as the scenario"
            )
        first, *others = map(self._open_map, files)
        if not isinstance(grid := first.map(), Grid):
            raise InputError(f"{where}: {name} is a graph, but this format is for grids")
        for other in others:
            if other.map().free.tolist() != grid.free.tolist():
                raise InputError(
                    f"{where}: this could be {first.path} or {other.path}, which differ"
                )
        return grid

    def check_map_is(self, grid: Grid) -> None:
        """Compare the maps only if the file's own can be found, since the user has given one."""
        if sum(map(os.path.isfile, self.included_files())) == 1:
            super().check_map_is(grid)

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        if not self.has_agents:
            raise InputError(f"{self.path} lists no agents, or asks for random ones")
        count = self._number("agents") or len(self._agent_lines)
        check_agent_count(agents or count, f"{self.path}: ")
        if agents is None and count > len(self._agent_lines):
            fault = f"{count} agents are announced, {len(self._agent_lines)} follow"
            raise InputError(f"{self._settings['agents'][1]}: {fault}")
        check_holds(self.path, len(self._agent_lines), agents or count)
        return read_agent_lines(self.path, self._agent_lines[: agents or count], rows_first=False)

    def agents_to_draw(self) -> int | None:
        if self._number("well_formed"):
            where = self._settings["well_formed"][1]
            raise InputError(f"{where}: hmapp does not draw well-formed instances; list the agents")
        return self._number("agents")

    def _number(self, key: str) -> int:
        """Return the setting's value, or 0 if the file lacks it."""
        value, where = self._settings.get(key, ("0", ""))
        if (number := stated_count(value)) is None or number < 0:
            raise InputError(f"{where}: {key} must be a whole number, not {value!r}")
        return number
