"""MovingAI scenarios: bucket, map, width, height, start x, start y, goal x, goal y, distance."""

import csv
import re
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.text import read_lines
from hmapp.jit.arrays import Ints
from hmapp.problem.grid import Grid
from hmapp.problem.instance import Instance
from hmapp.problem.limits import check_agent_count

_NUMBERS = ("map width", "map height", "start x", "start y", "goal x", "goal y")
_FIELDS = 9
_NOT_AN_AGENT = re.compile(r'"?version\b.*|sep=.|[\s,;"]*', re.IGNORECASE)
_WHOLE = re.compile(r"([+-]?[0-9]{1,9})([.,]0*)?")


def read_scenario(
    path: Path, grid: Grid, agents: int | None = None, *, or_fewer: bool = False
) -> Instance:
    """The first `agents` agents of the scenario, or all of them."""
    lines = [
        (number, line) for number, line in read_lines(path) if not _NOT_AN_AGENT.fullmatch(line)
    ]
    check_agent_count(min(agents or len(lines), len(lines)), f"{path}: ")
    origins = tuple(f"{path}, line {number}" for number, _ in lines[:agents])
    tasks = [
        _read_task(where, line, grid) for where, (_, line) in zip(origins, lines, strict=False)
    ]
    check_holds(path, len(lines), None if or_fewer else agents)
    cells = np.array(tasks, np.int32)
    return Instance(grid, cells[:, :2].copy(), cells[:, 2:].copy(), origins)


def check_holds(path: Path, held: int, asked: int | None) -> None:
    if not held:
        raise InputError(f"{path}: the scenario holds no agents")
    if asked is not None and asked > held:
        count = f"{held} agent{'s' * (held > 1)}"
        raise InputError(f"{path}: agents={asked} is too many, the scenario holds {count}")


def check_made_for(where: str, width: int, height: int, grid: Grid) -> None:
    if (width, height) != (grid.width, grid.height):
        raise InputError(
            f"{where}: the scenario is for a map {width} wide and {height} high, "
            f"but {grid.name} is {grid.width} wide and {grid.height} high"
        )


def _read_task(where: str, line: str, grid: Grid) -> list[int]:
    numbers = []
    # Counted from the end, since a map's name may hold the separator.
    for name, field in zip(_NUMBERS, _split(where, line)[-len(_NUMBERS) - 1 : -1], strict=True):
        if not (whole := _WHOLE.fullmatch(field)):
            raise InputError(f"{where}: the {name} must be a whole number, not {field!r}")
        numbers.append(int(whole[1]))
    width, height, *task = numbers
    check_made_for(where, width, height, grid)
    return task


def _split(where: str, line: str) -> list[str]:
    for separator in "\t;, ":
        spaced = " ".join(line.split()) if separator == " " else line
        try:
            fields = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{where}: {error}") from error
        if len(filled := [field.strip() for field in fields if field.strip()]) >= _FIELDS:
            return filled
    raise InputError(
        f"{where}: expected {_FIELDS} fields (bucket, map, {', '.join(_NUMBERS)}, distance), "
        f"not {line[:60]!r}"
    )


def format_scenario(instance: Instance, map_file: str, distances: Ints) -> str:
    grid = instance.grid
    rows = np.column_stack([instance.starts, instance.goals, distances.clip(min=0)]).tolist()
    lines = ("\t".join(map(str, [0, map_file, grid.width, grid.height, *row])) for row in rows)
    return "version 1\n" + "".join(line + "\n" for line in lines)
