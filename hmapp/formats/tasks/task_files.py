"""What `tasks.file` names: a list that begins again at its end, or orders. Its content tells."""

from pathlib import Path

from hmapp.errors import LimitError
from hmapp.formats.sources import IGNORED
from hmapp.formats.tasks.kiva_tasks import is_kiva, read_kiva_tasks
from hmapp.formats.tasks.order_columns import Hints, header_line
from hmapp.formats.tasks.order_tables import read_orders
from hmapp.formats.tasks.task_lists import read_task_list
from hmapp.formats.text import read_text, split_lines
from hmapp.problem.lifelong.tasks import ListedTasks
from hmapp.problem.limits import MOST_ORDERS
from hmapp.problem.maps.graph import Map


def read_task_file(path: Path, map: Map, hints: Hints) -> ListedTasks:
    text = read_text(path)
    lines = [line for line in split_lines(text) if not IGNORED.fullmatch(line[1])]
    if is_kiva(lines, map):
        return read_kiva_tasks(path, lines, map)
    if (header := header_line(lines, map, hints)) is None:
        return ListedTasks(read_task_list(path, map, text))
    if len(lines) > MOST_ORDERS:
        raise LimitError(f"{path} is past the limit of {MOST_ORDERS:,} orders")
    return read_orders(path, text, header, map, hints)
