"""The role of each column of a table of orders: its name tells, or else the user must."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from hmapp.errors import InputError
from hmapp.formats.tables.places import names_places
from hmapp.formats.tables.table import Column, Table
from hmapp.formats.tables.unknown_columns import (
    DURATIONS,
    NUMBERS,
    PLACES,
    TIMES,
    has_word,
    refuse_unknown,
    sample_of,
    what_it_holds,
)
from hmapp.formats.tasks import column_names
from hmapp.formats.tasks.dates import has_date
from hmapp.formats.tasks.dwell_columns import dwell_columns_by_stop, holds_dwells
from hmapp.formats.tasks.order_options import OrderOptions, option_naming, rival_columns
from hmapp.problem.maps.graph import Map

_CANCELLED = re.compile(r"cancel\w*|deleted|void")
_OF_A_PRIORITY = re.compile(r"prio(rity)?|urgency")
_PRIORITIES = "priorities"


@dataclass(frozen=True)
class Roles:
    id: Column | None
    release: list[Column]  # none, one, or a date and a time of day
    stops: list[Column]  # in the order in which they are driven to
    dwells: list[Column | None]  # for each of those stops
    priority: Column | None
    deadline: list[Column]  # none, one, or a date and a time of day
    ignored: list[Column]  # by the user


def choose_roles(table: Table, map: Map, options: OrderOptions) -> Roles:
    """Give each column its role. Refuse a column without one that could change the result."""

    def named_by_user(option: str) -> list[Column]:
        return [table.column(title, f"tasks.{option}") for title in options.titles(option)]

    is_place = partial(names_places, map)
    ignored = named_by_user("ignore_columns")
    stops = named_by_user("stop_columns")
    release = named_by_user("release_column")
    dwells = named_by_user("dwell_column")
    ids = named_by_user("id_column")
    priority = named_by_user("priority_column")
    deadline = named_by_user("deadline_column")
    taken = {*ignored, *stops, *release, *dwells, *ids, *priority, *deadline}
    left = [column for column in table.columns if column not in taken]

    stops = stops or _stops(table, left, is_place, ignored)
    like_releases = [column for column in left if column_names.RELEASE.fullmatch(column.name)]
    release = release or _moment(like_releases, column_names.RELEASE, "release")
    like_deadlines = [column for column in left if _holds_deadlines(column)]
    deadline = deadline or _moment(like_deadlines, column_names.DUE_AT, "deadline")
    like_priorities = [column for column in left if column_names.PRIORITY.fullmatch(column.name)]
    priority = priority or _priority(like_priorities)
    dwells = dwells or [column for column in left if holds_dwells(column)]
    like_ids = [column for column in left if column_names.ID.fullmatch(column.name)]
    ids = ids or sorted(like_ids, key=lambda column: "name" in column.name)[:1]  # a name goes last
    doubts = {}
    for column in left:
        # A column with a role's name is left over only if the user has named another for it.
        is_passed_over = holds_dwells(column) or column in (
            *like_releases,
            *like_deadlines,
            *like_priorities,
        )
        if column in (*stops, *release, *dwells, *ids) or is_passed_over:
            continue
        kind = _kind(column, is_place)
        # In any language, numbers in the first column count the orders.
        is_id = kind == NUMBERS and column is table.columns[0] and release and not ids
        if kind and not is_id and not (kind == PLACES and options.stop_columns):
            doubts[column] = kind
    uses = [*_uses(table, doubts, stops, release), *_urgent_uses(doubts, release, deadline)]
    refuse_unknown(doubts, uses, option_naming("ignore_columns", [*ignored, *doubts]))
    return Roles(
        ids[0] if ids else None,
        release,
        stops,
        dwell_columns_by_stop(dwells, stops, options, ignored),
        priority[0] if priority else None,
        deadline,
        ignored,
    )


def _kind(column: Column, is_place: Callable[[str], bool]) -> str | None:
    """Return what a column without a role seems to hold, or None if it cannot matter."""
    if has_word(column, _CANCELLED):
        return "cancellations"
    if has_word(column, _OF_A_PRIORITY) and sample_of(column):
        return _PRIORITIES
    return what_it_holds(column, is_place)


def _holds_deadlines(column: Column) -> bool:
    """Whether the column holds deadlines. One named `sla` may hold words, such as gold."""
    is_named = column_names.DUE_AT.fullmatch(column.name) or column_names.DUE_IN.fullmatch(
        column.name
    )
    return bool(is_named) and any(re.search("[0-9]", text) for text in sample_of(column))


def _priority(columns: list[Column]) -> list[Column]:
    """Of the columns named like a priority, return the only one that is filled, if any."""
    filled = [column for column in columns if sample_of(column)]
    if len(filled) > 1:
        choices = {column.title: option_naming("priority_column", [column]) for column in filled}
        raise rival_columns(filled[0].sheet.source, "the priority", choices)
    return filled


def _urgent_uses(
    doubts: dict[Column, str], release: list[Column], deadline: list[Column]
) -> Iterator[str]:
    """Yield the options that would make a doubtful column the priority or the deadline."""
    for column, kind in doubts.items():
        if kind == _PRIORITIES:
            option = option_naming("priority_column", [column])
            yield f"take the priorities from it with {option}, so that a higher number goes first"
        elif kind == TIMES and release and not deadline:
            yield f"take the deadlines from it with {option_naming('deadline_column', [column])}"


def _uses(
    table: Table, doubts: dict[Column, str], stops: list[Column], release: list[Column]
) -> Iterator[str]:
    """Yield the options that would give the doubtful columns a role."""
    times = [*release, *(column for column, kind in doubts.items() if kind == TIMES)]
    dated = [column for column in times if column.texts and has_date(column.texts[0].strip())]
    if len(times) == 2 and len(dated) == 1 and ":" not in dated[0].texts[0]:
        pair = [*dated, *(column for column in times if column not in dated)]
        option = option_naming("release_column", pair)
        yield f"take the releases from a date and a time with {option}"
    for column, kind in doubts.items():
        if kind == PLACES:
            is_before = table.columns.index(column) < table.columns.index(stops[-1])
            listed = [*stops[:-1], column, stops[-1]] if is_before else [*stops, column]
            option = option_naming("stop_columns", listed)
            yield f"list all the stops in their order, as in {option}"
        elif not release and len(times) < 2 and kind in (TIMES, NUMBERS, DURATIONS):
            yield f"take the releases from it with {option_naming('release_column', [column])}"
        if kind in (DURATIONS, NUMBERS):
            yield f"take the dwells from it with {option_naming('dwell_column', [column])}"


def _stops(
    table: Table, columns: Sequence[Column], is_place: Callable[[str], bool], ignored: list[Column]
) -> list[Column]:
    """Return the columns of stops in order: the origin first and the destination last.

    The others go by the numbers in their names, or else from the left.
    """
    with_places = [column for column in columns if any(map(is_place, sample_of(column)))]

    def keeping(kept: Column, rivals: list[Column]) -> str:
        return option_naming("ignore_columns", [*ignored, *(c for c in rivals if c is not kept)])

    def end(kind: re.Pattern[str], what: str) -> list[Column]:
        # A column `source` may name a program, but then another column has the places.
        named = [column for column in columns if kind.fullmatch(column.name)]
        found = [column for column in named if column in with_places] or named
        if len(found) > 1:
            choices = {column.title: keeping(column, found) for column in found}
            raise rival_columns(table.sheet.source, what, choices)
        return found

    origin = end(column_names.ORIGIN, "the first stop")
    destination = end(column_names.DESTINATION, "the last stop")
    kinds = [column_names.FURTHER_STOP]
    if not (origin and destination):  # beside those two, a column `location` is in doubt
        kinds.append(column_names.OTHER_STOP)
    numbers = {c: named[1] for c in columns for kind in kinds if (named := kind.fullmatch(c.name))}
    between = [*numbers]
    if all(numbers.values()):
        between.sort(key=lambda column: int(numbers[column]))
    if stops := origin + between + destination:
        return stops
    if not with_places:
        titles = ", ".join(column.title for column in columns)
        advice = "name them with 'tasks.stop_columns=[FIRST,SECOND]'"
        raise InputError(f"{table.sheet.source}: none of the columns {titles} has stops; {advice}")
    choices = {
        " and then ".join(column.title for column in order): option_naming("stop_columns", order)
        for order in (with_places, with_places[::-1])
    }
    raise rival_columns(table.sheet.source, "the stops", choices)


def _moment(columns: list[Column], usual: re.Pattern[str], role: str) -> list[Column]:
    """Of the columns named like the role, return the only one, or one event's date and time."""
    if len(columns) < 2:
        return columns
    parts = {c: named.groupdict() if (named := usual.fullmatch(c.name)) else {} for c in columns}
    pair = sorted(columns, key=lambda column: parts[column].get("kind") or "")
    events = {own.get("event") for own in parts.values()} - {None}
    if [parts[column].get("kind") for column in pair] == ["date", "time"] and len(events) < 2:
        return pair
    option = f"{role}_column"
    choices = {column.title: option_naming(option, [column]) for column in columns}
    if len(columns) == 2 and all(parts.values()):
        pair = sorted(columns, key=lambda column: parts[column]["kind"] != "date")
        choices["both, as a date and a time"] = option_naming(option, pair)
    raise rival_columns(columns[0].sheet.source, f"the {role}", choices)
