"""POGEMA's named maps: a YAML mapping from names to rows of letters."""

import string
from dataclasses import replace
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.maps.movingai import grid_of_rows
from hmapp.formats.sources import Agents, Source, check_holds
from hmapp.formats.text import abridged, read_text
from hmapp.formats.yaml_nodes import Node
from hmapp.options import check_whole, suggest
from hmapp.problem.limits import check_map_size
from hmapp.problem.maps.grid import NO_GOAL, NO_START, Grid

_FREE = ".@$!" + string.ascii_letters  # a small letter is a start, and its capital the goal
_MARKS = {"@": NO_GOAL, "$": NO_START, "!": NO_START | NO_GOAL}
_NAMES_SHOWN = 5


def holds_named_maps(root: Node) -> bool:
    """Whether every value of the file is a text with the letters of a map."""
    values = root.entries("an instance").values()
    return bool(values) and all(v.is_text and {".", "#"} & {*v.text("a map")} for v in values)


def numbered_map(path: Path, number: int) -> Grid:
    root = Node.parse(path, read_text(path))
    names = [*root.entries("the maps")]
    check_whole("map.seed", number, 0, len(names) - 1)
    return PogemaMap(path, root, names[number]).map()


class PogemaMap(Source[Grid]):
    has_named_maps = True

    def __init__(self, path: Path, root: Node, name: str | None) -> None:
        super().__init__(path)
        maps = root.entries("the maps")
        if name is None and len(maps) == 1:
            (name,) = maps
        if name is None or name not in maps:
            fault = f"holds {len(maps)} maps" if name is None else f"has no map named {name}"
            advice = suggest(name or "", maps) or f"name one as {path}#NAME"
            raise InputError(f"{path} {fault} ({abridged(maps, _NAMES_SHOWN)}): {advice}")
        self._name = name
        self._where = maps[name].where
        self._rows = maps[name].text("a map").split()
        self._agents = sorted({*"".join(self._rows).lower()} & {*string.ascii_lowercase})
        self.has_agents = bool(self._agents)

    def map(self) -> Grid:
        width = len(self._rows[0])
        check_map_size(width, len(self._rows), f"{self._where}: ")
        for y, row in enumerate(self._rows):
            where = f"{self._where}: row {y} of {self._name}"
            if unknown := {*row} - {*_FREE, "#"}:
                raise InputError(f"{where} has {min(unknown)!r}; free is . and blocked is #")
            if len(row) != width:
                raise InputError(f"{where} is {len(row)} wide, but the first is {width}")
        marks = np.array([[_MARKS.get(letter, 0) for letter in r] for r in self._rows], np.uint8)
        grid = grid_of_rows(self.path, self._rows, _FREE)
        return replace(grid, name=self._name, marks=marks, repeats_stops=False)

    def agents(self, grid: Grid, agents: int | None) -> Agents:
        if not self.has_agents:
            return super().agents(grid, agents)
        check_holds(self.path, len(self._agents), agents)
        letters = "".join(self._rows)
        names = tuple(self._agents[:agents])
        for name in names:
            if (letters.count(name), letters.count(name.upper())) != (1, 1):
                wanted = f"one start {name} and one goal {name.upper()}"
                raise InputError(f"{self._where}: {self._name} must have {wanted}")
        places = np.array([[letters.index(name), letters.index(name.upper())] for name in names])
        return Agents(grid.places(places[:, 0]), grid.places(places[:, 1]), names=names)
