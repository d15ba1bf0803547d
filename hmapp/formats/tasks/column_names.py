"""The names that tables of orders give their columns, for each role that one can have."""

import re
from collections.abc import Sequence

from hmapp.formats.tables.quantities import SECONDS
from hmapp.formats.tables.table import Column, column_name
from hmapp.formats.tasks.order_options import OrderOptions

# Regular expressions for names, as `column_name` writes them.
_PLACE = r"(?:location|loc|node|vertex|point|station|place|position|shelf|rack|bin)"
_MORE = rf"(?:_?(?:{_PLACE}|name|id|code))*"
FROM = r"(?:(?:(?:pick|ship|move)_?)?from|source|src|origin|start|pick(?:_?up)?|load|fetch)"
TO = (
    r"(?:(?:(?:ship|deliver|move)_?)?to|target|dst|dest|destination|goal|end|drop(?:_?off)?"
    r"|delivery?|unload)"
)
ORIGIN = re.compile(FROM + _MORE)
DESTINATION = re.compile(TO + _MORE)
FURTHER_STOP = re.compile(r"(?:stops?|via|waypoints?|route)_?([0-9]*)")  # it may be empty
OTHER_STOP = re.compile(rf"{_PLACE}{_MORE}_?([0-9]*)")
_STOPS = (ORIGIN, DESTINATION, FURTHER_STOP, OTHER_STOP)
ID = re.compile(r"(?:(?:order|task|job|request|transport|mission)_?)?(?:id|no|nr|number|name)?")
_FORMAT = rf"(?:_(?:in_)?(?P<format>{'|'.join(SECONDS)}|hh_mm_ss|hh_mm|mm_ss)|_utc)?"
_EVENT = r"released?|ordered|requested|created|creation|arrival"
RELEASE = re.compile(
    rf"(?:(?:(?P<event>{_EVENT}|order|request|start|ready)_?)?(?P<kind>date_?time|timestamp|time|date)"
    rf"|(?:{_EVENT}|ready)(?:_?(?:at|on))?|t|when){_FORMAT}"
)
_AT_STOP = rf"{FROM}|{TO}|loading|unloading|{_PLACE}|(?:stop_?)?[0-9]+"
DWELL = re.compile(
    rf"(?:(?P<before>{_AT_STOP})_?)?(?:dwell|service|handling)(?:_?(?:time|duration))?"
    rf"(?:_?(?:at_)?(?P<after>{_AT_STOP}))?{_FORMAT}"
)
# Such as loading_time, pickup_duration or unload_s.
HANDLING = re.compile(
    rf"(?P<before>(?:un)?load(?:ing)?|(?:pick(?:_?up)?|drop(?:_?off)?)(?!_time))(?=_)"
    rf"(?:_time|_duration)?{_FORMAT}"
)
_OF_AN_ORDER = r"(?:(?:order|task|job|delivery)_?)?"
PRIORITY = re.compile(
    rf"{_OF_AN_ORDER}(?:prio(?:rity|rität)?|urgency)(?:_?(?:level|class|code))?|(?:is_?)?urgent"
)
# A deadline as a moment, and as a time after the release.
DUE_AT = re.compile(
    rf"{_OF_AN_ORDER}(?P<event>deadline|due|latest(?:_?(?:finish|delivery))?"
    r"|(?:finish|deliver|complete|needed|required)_?by)"
    rf"(?:_?(?:(?P<kind>date_?time|timestamp|time|date)|at|on|by))?{_FORMAT}"
)
DUE_IN = re.compile(rf"(?:due_?in|(?:due_?)?within|sla|max(?:imum)?_?lead_?time){_FORMAT}")


def known_names(titles: Sequence[str], options: OrderOptions) -> int:
    """Count the cells of a row that name a role, as those of a header do."""
    named = [*options.titles("stop_columns"), *options.titles("release_column")]
    names = [re.sub("_[xy]$", "", column_name(title)) for title in titles]
    kinds = (*_STOPS, ID, RELEASE, DWELL, HANDLING, PRIORITY, DUE_AT, DUE_IN)
    return sum(
        name in map(column_name, named) or any(kind.fullmatch(name) for kind in kinds)
        for name in filter(None, names)
    )


def is_named_as_a_stop(title: str) -> bool:
    return any(kind.fullmatch(column_name(title)) for kind in _STOPS)


def may_be_empty(column: Column) -> bool:
    """Whether the column is for a further stop, such as `via`, which an order need not have."""
    return bool(FURTHER_STOP.fullmatch(column.name))


def named_format(column: Column) -> str | None:
    """Return the unit that ends the column's name, or a format such as mm:ss, or None."""
    named = re.fullmatch(f".*?{_FORMAT}", f"_{column.name}")
    return named["format"].replace("_", ":") if named and named["format"] else None


def stop_of_dwell(column: Column) -> str | None:
    """Return the word that says which stop a dwell is for, as in pickup_dwell, or None."""
    named = DWELL.fullmatch(column.name) or HANDLING.fullmatch(column.name)
    return (named["before"] or named.groupdict().get("after")) if named else None
