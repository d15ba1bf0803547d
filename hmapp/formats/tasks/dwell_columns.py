"""Which columns of a table of orders hold dwells, and which stop each of them is for."""

import re
from collections.abc import Sequence

from hmapp.errors import InputError
from hmapp.formats.tables.table import Column
from hmapp.formats.tables.unknown_columns import sample_of
from hmapp.formats.tasks import column_names
from hmapp.formats.tasks.order_options import OrderOptions, option_naming, rival_columns


def holds_dwells(column: Column) -> bool:
    """Whether the column holds dwells. One named `service` may hold words, such as express."""
    is_named = column_names.DWELL.fullmatch(column.name) or column_names.HANDLING.fullmatch(
        column.name
    )
    has_numbers = any(text[0].isdigit() for text in sample_of(column))
    return bool(is_named) and (has_numbers or column.name not in ("service", "handling"))


def dwell_columns_by_stop(
    columns: list[Column], stops: list[Column], options: OrderOptions, ignored: list[Column]
) -> list[Column | None]:
    """Return for each stop the one of `columns` that has its dwell, or None."""
    if options.dwell_column and len(columns) > 1:
        if len(columns) != len(stops):
            raise InputError(
                f"tasks.dwell_column must name one column, or {len(stops)}, one for each stop"
            )
        return [*columns]
    found: list[Column | None] = [None] * len(stops)
    for column in columns:
        clocks = [text for text in sample_of(column) if ":" in text]
        if clocks and re.fullmatch(r"\w*load(ing)?_time", column.name) and not options.dwell_column:
            in_order = sorted(columns, key=lambda each: _stops_of_column(each, stops)[0])
            as_dwell = option_naming("dwell_column", in_order)
            as_clock = option_naming("ignore_columns", [*ignored, *columns])
            readings = {as_dwell: "a duration", as_clock: "a time of day"}
            raise column.two_readings(clocks[0], readings)
        for stop in _stops_of_column(column, stops):
            if other := found[stop]:
                choices = {c.title: option_naming("dwell_column", [c]) for c in (other, column)}
                raise rival_columns(
                    column.sheet.source, f"the dwell at the {stops[stop].title}", choices
                )
            found[stop] = column
    return found


def _stops_of_column(column: Column, stops: list[Column]) -> Sequence[int]:
    """Return the indices of the stops that a column is for: the one in its name, or else all."""
    if not (stop := column_names.stop_of_dwell(column)):
        return range(len(stops))
    names = [each.name for each in stops]
    number = stop.removeprefix("stop").removeprefix("_")
    for name in (stop, f"stop{number}", f"stop_{number}"):
        if name in names:
            return [names.index(name)]
    if number.isdigit() and 1 <= int(number) <= len(stops):
        return [int(number) - 1]
    if re.fullmatch(f"{column_names.FROM}|loading", stop):
        return [0]
    if re.fullmatch(f"{column_names.TO}|unloading", stop):
        return [len(stops) - 1]
    fault = f"the column {column.title} is for none of the stops {', '.join(names)}"
    advice = "name one for each stop with 'tasks.dwell_column=[FIRST,SECOND]'"
    raise InputError(f"{column.sheet.source}: {fault}; {advice}")
