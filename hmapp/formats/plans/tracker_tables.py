"""The tables of the MAPF benchmark's tracker (ShortestPathLab/mapf-tracker): a row per instance.

Some of its downloads leave the map, or the scenario too, to the file's name. Some are zipped.
"""

import contextlib
import csv
import re
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from hmapp.errors import InputError
from hmapp.formats.tables.row_streams import Row, find_header, read_rows
from hmapp.formats.text import format_table, stream_lines

HEADER = "map_name,scen_type,type_id,agents,lower_cost,solution_cost,solution_plan,flip_up_down"

_SCENARIO = re.compile(r"(.+)-(even|random)-([0-9]{1,9})")
_COPY = re.compile(r" ?\([0-9]+\)$")  # as a browser names a second download
_PLAN_COLUMNS = ("solution_plan", "path", "solution_path")
_UNREADABLE = (OSError, csv.Error, zipfile.BadZipFile, zlib.error)
_SWITCH = {"true": True, "1": True, "false": False, "0": False}


class Scenario(NamedTuple):
    map_name: str
    scen_type: str
    type_id: int

    @classmethod
    def of_file(cls, name: str | PurePath) -> "Scenario | None":
        found = _SCENARIO.fullmatch(_stem(name))
        return cls(found[1], found[2], int(found[3])) if found else None

    def __str__(self) -> str:
        return "-".join(map(str, self))


@dataclass(frozen=True, kw_only=True)
class Entry:
    scenario: Scenario | None  # None if neither the row nor the file's name tells
    agents: int
    lower_cost: float | None = None
    solution_cost: int | None = None
    solution_plan: str | None = None
    flip_up_down: bool | None = None
    where: str = ""


def read_entries(path: Path) -> Iterator[Entry]:
    wanted = "the tracker's columns, such as map_name, scen_type, type_id, agents and solution_cost"
    try:
        for name, file in _files(path):
            for row in read_rows(name, stream_lines(file, name), _is_header, wanted):
                yield _entry(row, name)
    except _UNREADABLE as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error


def is_tracker_table(path: Path) -> bool:
    with contextlib.suppress(InputError, *_UNREADABLE):
        for name, file in _files(path) if path.is_file() else ():  # a pipe can be read only once
            return bool(find_header(stream_lines(file, name), _is_header))
    return False


def _files(path: Path) -> Iterator[tuple[str, Any]]:
    """Yield the name and the open file of the table, or of each table in a zip archive."""
    if path.suffix.lower() != ".zip":
        with path.open("rb") as file:
            yield str(path), file
        return
    with zipfile.ZipFile(path) as archive:
        members = (PurePath(name) for name in archive.namelist())
        if not (tables := [m for m in members if m.suffix.lower() == ".csv" and m.name[0] != "."]):
            raise InputError(f"{path} holds no CSV file")
        for member in tables:
            with archive.open(member.as_posix()) as table:
                yield str(path / member), table


def _is_header(columns: Collection[str]) -> bool:
    return any(column in columns for column in ("solution_cost", "solution_plan"))


def _stem(name: str | PurePath) -> str:
    return _COPY.sub("", PurePath(name).stem)


def _entry(row: Row, file: str) -> Entry:
    plan = next((row.cells[column] for column in _PLAN_COLUMNS if row.text(column)), None)
    if not (agents := row.whole("agents") or row.whole("agent_count")):
        raise InputError(f"{row.where}: the number of agents is missing")
    if (flip := row.text("flip_up_down")) and flip.lower() not in _SWITCH:
        raise InputError(f"{row.where}: flip_up_down must be TRUE or FALSE, not {flip!r}")
    scenario = Scenario.of_file(file)
    kind, number = row.text("scen_type"), row.whole("type_id")
    if kind and kind.lower() not in ("even", "random"):
        raise InputError(f"{row.where}: scen_type must be even or random, not {kind!r}")
    if kind and number is not None:
        name = row.text("map_name") or (scenario.map_name if scenario else _stem(file))
        scenario = Scenario(name.removesuffix(".map"), kind.lower(), number)
    return Entry(
        scenario=scenario,
        agents=agents,
        lower_cost=row.number("lower_cost"),
        solution_cost=row.whole("solution_cost"),
        solution_plan=plan,
        flip_up_down=_SWITCH[flip.lower()] if flip else None,
        where=row.where,
    )


def format_entries(entries: Iterable[Entry]) -> Iterator[str]:
    return format_table(HEADER.split(","), map(_cells, entries), rows_at_once=1)  # a plan is long


def _cells(entry: Entry) -> list[object]:
    claims = (entry.lower_cost, entry.solution_cost, entry.solution_plan)
    return [*(entry.scenario or ()), entry.agents, *claims, str(bool(entry.flip_up_down)).upper()]
