"""`hmapp.load_orders`: a table of orders, in the user's own places."""

from dataclasses import dataclass, fields
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.task_files import read_task_file
from hmapp.library.arrays import FileName, as_path
from hmapp.library.graphs import as_graph
from hmapp.library.user_warnings import warn_user
from hmapp.options import check_choice, check_number, suggest
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.limits import LONGEST_DWELL


@dataclass(frozen=True)
class Order:
    """One row of a table of orders. Times are seconds."""

    id: str
    release: float
    stops: tuple[Any, ...]  # nodes of the graph
    dwells: tuple[float, ...]  # at each stop
    priority: float  # a higher one goes first
    deadline: float | None  # after the release


def load_orders(file: FileName, graph: Any, **options: Any) -> list[Order]:
    """Return the orders of a table, in the order in which a run would release them.

    The table names nodes or stations of the networkx `graph`. The options are those of the
    command's `tasks.*` that say how to read a table, such as `stop_columns` and `dwell`.
    """
    floor = as_graph(graph)
    orders = read_task_file(as_path(file, "file"), floor, _checked(options))
    if not isinstance(orders, Orders):
        raise InputError(f"{file} is no table of orders: give it a header, such as pickup,dropoff")
    for caveat in orders.caveats:
        warn_user(caveat)
    orders = orders.with_ties_by_id()
    priorities = orders.priorities or [0] * len(orders)
    deadlines = orders.deadlines or [None] * len(orders)
    return [
        Order(
            id=orders.ids[row],
            release=release,
            stops=tuple(floor.labels[stop] for stop in orders.listed[row]),
            dwells=orders.dwells[row],
            priority=priorities[row],
            deadline=None if deadline is None else deadline - release,
        )
        for row, (release, deadline) in enumerate(zip(orders.releases, deadlines, strict=True))
    ]


def _checked(options: dict[str, Any]) -> OrderOptions:
    known = [field.name for field in fields(OrderOptions)]
    for name in options:
        if name not in known:
            advice = suggest(name, known) or f"the options are {', '.join(known)}"
            raise InputError(f"unknown option {name}: {advice}")
    given = OrderOptions(**options)
    if given.dwell is not None:
        check_number("dwell", given.dwell, 0, LONGEST_DWELL)
    if given.decimal is not None:
        check_choice("decimal", given.decimal, ("point", "comma"))
    for name, value in options.items():
        if name.endswith(("_format", "_start")) and not isinstance(value, str | None):
            raise InputError(f"{name} must be text, not {value!r}")
        if "_column" in name and not isinstance(value, str | int | list | tuple | None):
            raise InputError(f"{name} must be a column's title or a list of them, not {value!r}")
    return given
