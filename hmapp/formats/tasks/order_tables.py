"""Orders as a spreadsheet saves them: a header, and a row for each."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.tables.places import names_places, place_index, place_names
from hmapp.formats.tables.table import Column, Header, Table, read_table, without_notes
from hmapp.formats.tasks.column_names import (
    is_named_as_a_stop,
    known_names,
    may_be_empty,
    named_format,
    stop_of_dwell,
)
from hmapp.formats.tasks.deadlines import read_deadlines
from hmapp.formats.tasks.durations import read_spans
from hmapp.formats.tasks.order_columns import Roles, choose_roles
from hmapp.formats.tasks.order_options import OrderOptions, option_naming
from hmapp.formats.tasks.priorities import read_priorities
from hmapp.formats.tasks.releases import Releases, read_releases
from hmapp.problem.lifelong.orders import Orders, in_release_order
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.limits import MOST_ORDERS
from hmapp.problem.maps.graph import Graph, Map

Dwells = tuple[float, ...]


def read_orders(header: Header, map: Map, options: OrderOptions) -> Orders:
    table = read_table(header, MOST_ORDERS, "orders")
    _check_titles_differ(table, options)
    if not isinstance(map, Graph):
        table = _with_cells_joined(table)
    named = [table.column(title, "tasks.stop_columns") for title in options.titles("stop_columns")]
    keys = named or [column for column in table.columns if is_named_as_a_stop(column.name)]
    table = without_notes(table, keys or table.columns, partial(names_places, map))
    roles = choose_roles(table, map, options)
    stops, dwells = _stops_and_dwells(table, roles, map, options)
    ids = _ids(table, roles)
    releases = read_releases(roles.release, options) if roles.release else None
    seconds = releases.seconds if releases else np.zeros(len(ids))
    priorities = None
    if roles.priority:
        with _offering_to_ignore([roles.priority], roles):
            priorities = read_priorities(roles.priority, options)
    deadlines = None
    if roles.deadline:
        with _offering_to_ignore(roles.deadline, roles):
            deadlines = read_deadlines(roles.deadline, releases, options)
    orders = in_release_order(
        seconds,
        ids,
        stops,
        dwells,
        table.sheet.source,
        priorities=priorities.values if priorities else (),
        deadlines=deadlines.seconds if deadlines else (),
    )
    urgency = (f"  {read.description}" for read in (priorities, deadlines) if read)
    return replace(
        orders,
        clock=releases.clock if releases else None,
        caveats=tuple(_caveats(table, roles, ids, options)),
        reading=(*table.describe("orders", _role_names(roles)), _describe(releases), *urgency),
    )


@contextmanager
def _offering_to_ignore(columns: list[Column], roles: Roles) -> Iterator[None]:
    """Add to a refusal of these columns that the table can run without them."""
    try:
        yield
    except InputError as refusal:
        option = option_naming("ignore_columns", [*roles.ignored, *columns])
        raise InputError(f"{refusal}, or leave the column out with {option}") from None


def _check_titles_differ(table: Table, options: OrderOptions) -> None:
    """Refuse two columns with the name of one role, since no option could tell them apart."""
    for name, count in Counter(column.name for column in table.columns).items():
        if count > 1 and (known_names([name], options) or name in ("x", "y")):
            raise InputError(f"{table.sheet.source}: two columns are named {name}; rename one")


def _with_cells_joined(table: Table) -> Table:
    """Join the columns that give a grid's cell together, such as from_x and from_y."""
    named = {column.name: column for column in table.columns}
    columns = [*table.columns]
    for x in table.columns:
        if re.fullmatch(r"(.*_)?x", x.name) and (y := named.get(f"{x.name[:-1]}y")):
            pairs = zip(x.cells, y.cells, strict=True)
            cells = [f"({a.strip()},{b.strip()})" if (a + b).strip() else "" for a, b in pairs]
            title, name = f"{x.title} and {y.title}", x.name[:-2] or "stop"
            columns[columns.index(x)] = replace(x, title=title, name=name, cells=cells)
            columns.remove(y)
    return replace(table, columns=columns)


def _stops_and_dwells(
    table: Table, roles: Roles, map: Map, options: OrderOptions
) -> tuple[list[Stops], list[Dwells]]:
    """Return each row's stops and dwells. Several stops in one cell each get that cell's dwell."""
    stops: list[Stops] = [()] * len(table.lines)
    dwells: list[Dwells] = [()] * len(table.lines)
    for stop_column, dwell_column in zip(roles.stops, roles.dwells, strict=True):
        places = _places(stop_column, map)
        if dwell_column and stop_of_dwell(dwell_column) and any(len(own) > 1 for own in places):
            fault = f"{dwell_column.title} is for one stop, but {stop_column.title} lists several"
            raise InputError(f"{table.sheet.source}: {fault}; give each stop a column")
        seconds = _dwells(dwell_column, len(places), options)
        stops = [before + more for before, more in zip(stops, places, strict=True)]
        dwells = [
            before + (dwell,) * len(more)
            for before, dwell, more in zip(dwells, seconds, places, strict=True)
        ]
    if not all(stops):
        line = table.lines[stops.index(())]
        raise InputError(f"{table.sheet.where(line)}: the order has no stop")
    return stops, dwells


def _places(column: Column, map: Map) -> list[Stops]:
    places: dict[str, Stops] = {}
    for cell in dict.fromkeys(column.cells):
        try:
            what = f"in the column {column.title},"
            places[cell] = tuple(place_index(map, name, what) for name in place_names(map, cell))
            if not (places[cell] or may_be_empty(column)):
                raise InputError(
                    f"the {column.title} is missing. If the row is a note, begin it with '# '"
                )
        except InputError as fault:  # finding a cell's line takes long, so it is left until now
            raise InputError(f"{column.where(cell)}: {fault}") from None
    return [places[cell] for cell in column.cells]


def _dwells(column: Column | None, rows: int, options: OrderOptions) -> list[float]:
    usual = options.dwell or 0.0
    if column is None:
        return [usual] * rows
    format = options.dwell_format or named_format(column)
    seconds = read_spans(column, format, options.mark, "tasks.dwell_format")
    return [seconds.get(cell, usual) for cell in column.cells]


def _ids(table: Table, roles: Roles) -> list[str]:
    """Return each row's id, or else its number. An apostrophe keeps a spreadsheet's cell text."""
    cells = roles.id.cells if roles.id else [""] * len(table.lines)
    return [cell.strip().removeprefix("'") or str(number) for number, cell in enumerate(cells)]


def _caveats(
    table: Table, roles: Roles, ids: Sequence[str], options: OrderOptions
) -> Iterable[str]:
    """Warn of rows that share an id. Refuse them if they could be the stops of one order."""
    if not roles.id or len({*ids}) == len(ids):
        return
    name, count = Counter(ids).most_common(1)[0]
    shared = f"{table.sheet.source}: {count} rows have the {roles.id.title} {name}"
    if len(roles.stops) == 1 and not options.id_column:
        apart = option_naming("id_column", [roles.id])
        raise InputError(
            f"{shared}. They could be the stops of one order, which must then stand in one row, "
            f"or orders of their own ({apart}). Say which"
        )
    yield f"{shared}, and each is an order of its own"


def _role_names(roles: Roles) -> dict[Column, str]:
    names = dict.fromkeys([roles.id] if roles.id else [], "id")
    names |= dict.fromkeys(roles.release, "release")
    names |= {column: f"stop {number}" for number, column in enumerate(roles.stops, 1)}
    for column in filter(None, dict.fromkeys(roles.dwells)):
        numbers = [str(number) for number, own in enumerate(roles.dwells, 1) if own is column]
        names[column] = f"dwell at stop {' and '.join(numbers)}"
    names |= dict.fromkeys([roles.priority] if roles.priority else [], "priority")
    return names | dict.fromkeys(roles.deadline, "deadline")


def _describe(releases: Releases | None) -> str:
    if releases is None:
        return "  no column gives releases, so all orders are there from the start"
    first, last = (
        f"{releases.seconds[row]:,.10g} s ({releases.column.cells[row].strip()})"
        for row in (int(releases.seconds.argmin()), int(releases.seconds.argmax()))
    )
    return f"  the releases are {releases.kind}: the first at {first}, the last at {last}"
