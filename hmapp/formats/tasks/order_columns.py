"""Which columns of a table of orders say what: by the user's hints, their names, or their cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.sources import Lines, whole_number
from hmapp.formats.tables import TITLE_LINES, Row, column_name, split_cells
from hmapp.options import suggest
from hmapp.problem.maps.graph import Graph, Map

_SECONDS_OF = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("ms", "milliseconds"), 0.001),
    **dict.fromkeys(("day", "days"), 86400.0),
}
_UNIT = rf"(?:_(?:in_)?(?:{'|'.join(_SECONDS_OF)}|utc|hh:mm(?::ss)?))?"
_PLACE = r"_?(?:location|loc|node|vertex|point|station|place|position|name|id)"
_ORIGIN = r"(?:(?:pick|ship|move)_?)?from|source|src|origin|start|pick(?:_?up)?|load|fetch"
_DESTINATION = (
    r"(?:(?:ship|deliver|move)_?)?to|target|dst|dest|destination|goal|end|drop(?:_?off)?"
    r"|delivery?|unload"
)
_FROM, _TO = (rf"(?:{words})(?:{_PLACE})*" for words in (_ORIGIN, _DESTINATION))
_FURTHER = r"(?:stops?|via|waypoints?|route)_?[0-9]*"  # these may be empty
_STOP = re.compile(rf"({_FROM})|({_TO})|({_FURTHER})|(?:shelf|rack|bin|{_PLACE})+_?[0-9]*")
_ID = re.compile(
    r"(?:(?:order|task|job|request|transport|mission)_?)?(?:id|no\.?|nr\.?|number|name)?"
)
_RELEASE = re.compile(
    r"(?:(?:release|released|order|ordered|request|requested|created|creation|arrival|start|ready)"
    rf"(?:_?(?:at|on|time|date|timestamp|datetime))+|released?|created|arrival|t|time|date"
    rf"|date_?time|timestamp|when){_UNIT}"
)
_DWELL = re.compile(
    rf"(?:\w+_)?(?:dwell|service|handling)(?:_?time)?(?:_?[0-9]+|_(?:at_)?(?:{_FROM}|{_TO}))?{_UNIT}"
    rf"|(?:(?:un)?load(?:ing)?|pick(?:_?up)?|drop(?:_?off)?)_(?:duration|s|sec|seconds){_UNIT}"
    rf"|(?:un)?load(?:ing)?_time{_UNIT}"
)
_OF_THE_LAST_STOP = re.compile(rf"(?:^|_)(?:{_TO}|unloading)(?:_|$)")
_CELL = re.compile(r"[(\[]?\s*(-?[0-9]{1,9})(?:\.0)?\s*[,;\s]\s*(-?[0-9]{1,9})(?:\.0)?\s*[)\]]?")
_BETWEEN_STOPS = re.compile(r"\s*(?:->|[;,|>])\s*(?![^()]*\))")
_SAMPLE = 200  # rows


@dataclass(frozen=True, kw_only=True)
class Hints:
    """The options `tasks.*` of these names."""

    id_column: str | None = None
    release_column: str | None = None
    dwell_column: str | None = None
    stop_columns: Sequence[str] | None = None
    time_format: str | None = None
    dwell: float | None = None


@dataclass(frozen=True)
class Columns:
    id: str | None
    release: list[str]  # none, one, or a date and a time
    dwells: list[str]  # none, one for all stops, or one for each
    stops: list[str]
    unused: list[str]

    @property
    def tell_the_order(self) -> bool:
        """Whether their names are all known, or all but one tell their place."""
        kinds = [_STOP.fullmatch(name) for name in self.stops]
        return all(kinds) or sum(not (kind and kind.lastindex) for kind in kinds) < 2


def seconds_of(unit: str) -> float | None:
    return _SECONDS_OF.get(unit)


def may_be_empty(column: str) -> bool:
    return bool(re.fullmatch(_FURTHER, column))


def stop_names(map: Map, cell: str) -> list[str]:
    """A cell may list several. An apostrophe keeps one text in a spreadsheet."""
    whole = cell.strip()
    for name in (whole, whole.removeprefix("'"), str(whole_number(whole))):
        if _is_stop(map, name):
            return [name]
    return [name for name in _BETWEEN_STOPS.split(whole.removeprefix("'")) if name]


def _is_stop(map: Map, name: str) -> bool:
    return map.has(name) if isinstance(map, Graph) else bool(_CELL.fullmatch(name))


def stop_index(map: Map, name: str, what: str) -> int:
    if isinstance(map, Graph):
        return map.vertex(name, what)
    if not (numbers := _CELL.fullmatch(name)):
        raise InputError(f"{what} must be a cell such as (3,4), not {name[:40]!r}")
    if not map.is_free(cell := np.array(numbers.groups(), np.int32)):
        raise InputError(f"{what} {map.show(cell)} is no free cell of {map.name}")
    return int(map.index(cell))


def header_line(lines: Lines, map: Map, hints: Hints) -> int | None:
    """Its number, or None if the file is a plain list. Titles may stand above it."""
    hinted = {column_name(str(name)) for name in hints.stop_columns or ()}
    best, most, above = None, 0, None
    for number, line in lines[:TITLE_LINES]:
        cells = split_cells(line, max(",;\t|", key=re.sub(r'"[^"]*"|\([^()]*\)', "", line).count))
        stops = [_is_stop(map, cell) for cell in cells]
        if all(stops) or (isinstance(map, Graph) and map.has(line)):
            return best or above
        names = [
            re.sub("_[xy]$", "", column_name(cell)) for cell in cells if not _is_stop(map, cell)
        ]
        known = sum(name in hinted or _is_known(name) for name in names)
        if known > most and not any(cell[0].isdigit() for cell in cells):
            best, most = number, known
        if any(stops) and (best or above):
            break
        above = number if len(cells) > 1 and not any(stops) and not line[0].isdigit() else None
    else:
        above = None
    return best or above


def _is_known(name: str) -> bool:
    return bool(name) and any(kind.fullmatch(name) for kind in (_STOP, _ID, _RELEASE, _DWELL))


def choose_columns(path: str, rows: Sequence[Row], map: Map, hints: Hints) -> Columns:
    filled = {
        name: None
        for row in rows
        for name, cell in row.cells.items()
        if name and (cell.strip() or _DWELL.fullmatch(name) or _STOP.fullmatch(name))
    }
    told = {
        option: [
            _hinted(path, rows, option, str(name))
            for name in ([given] if isinstance(given, str) else given)
        ]
        for option in ("id_column", "release_column", "dwell_column", "stop_columns")
        if (given := getattr(hints, option)) is not None
    }
    left = [name for name in filled if not any(name in names for names in told.values())]

    def take(option: str, found: list[str]) -> list[str]:
        chosen = told.get(option, found)
        left[:] = [name for name in left if name not in chosen]
        return chosen

    def named(kind: re.Pattern[str]) -> list[str]:
        return [name for name in left if kind.fullmatch(name)]

    release, dwells = take("release_column", named(_RELEASE)), take("dwell_column", named(_DWELL))
    ids = take("id_column", sorted(named(_ID), key=lambda name: "name" in name)[:1])
    stops = take("stop_columns", told.get("stop_columns") or _stops(path, rows, left, map))
    release.sort(key=lambda name: "date" not in name)
    if len(release) > 1 and not (
        len(release) == 2 and release[0].replace("date", "time") == release[1]
    ):
        raise _ambiguous(path, "the release time", release, "release_column=NAME")
    if len(dwells) not in (0, 1, len(stops)):
        raise _ambiguous(path, "the time at each stop", dwells, "dwell_column=NAME")
    if not release and (times := [name for name in left if re.search("time|date|_at$", name)]):
        raise _ambiguous(path, "the release time", times, "release_column=NAME")
    dwells.sort(key=lambda name: bool(_OF_THE_LAST_STOP.search(name)))
    return Columns(ids[0] if ids else None, release, dwells, stops, left)


def _hinted(path: str, rows: Sequence[Row], option: str, name: str) -> str:
    known = [*dict.fromkeys(column for row in rows for column in row.cells if column)]
    if (column := column_name(name)) not in known:
        advice = suggest(column, known) or f"it has {', '.join(known)}"
        raise InputError(f"tasks.{option}: {path} has no column {name}; {advice}")
    return column


def _stops(path: str, rows: Sequence[Row], columns: list[str], map: Map) -> list[str]:
    """Numbers, such as quantities, may be the names of vertices by chance."""
    found, doubtful = list[str](), list[str]()
    for column in columns:
        cells = [c for row in rows if (c := row.cells.get(column, "").strip())][:_SAMPLE]
        fits = sum(all(_is_stop(map, name) for name in stop_names(map, cell)) for cell in cells)
        kind = _STOP.fullmatch(column)
        is_time = any(re.search("[0-9]:[0-9]", cell) for cell in cells)
        if kind and (fits or (kind.lastindex and not is_time)):
            found.append(column)
        elif 2 * fits > len(cells):
            is_numeric = all(whole_number(cell) is not None for cell in cells)
            (doubtful if is_numeric else found).append(column)
    if not found and not doubtful:
        fault = f"{path}: none of the columns {', '.join(columns)} has stops on {map.name}"
        raise InputError(f"{fault}; name them with tasks.stop_columns=[FIRST,SECOND]")
    if doubtful and len(found) < 2:
        raise _ambiguous(path, "the stops", found + doubtful, "stop_columns=[FIRST,SECOND]")
    return sorted(
        found, key=lambda name: bool(re.fullmatch(_TO, name)) - bool(re.fullmatch(_FROM, name))
    )


def _ambiguous(path: str, what: str, columns: Sequence[str], option: str) -> InputError:
    return InputError(
        f"{path}: {what} could be in {' or '.join(columns)}; tell with tasks.{option}"
    )
