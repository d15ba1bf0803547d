"""What `tasks.file` names: a list that begins again at its end, or orders. Its content tells."""

from collections.abc import Sequence
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.lines import IGNORED
from hmapp.formats.tables.choices import Choices
from hmapp.formats.tables.places import names_places
from hmapp.formats.tables.sheets import Sheet, is_workbook, text_sheets, workbook_sheets
from hmapp.formats.tables.table import Header, find_header
from hmapp.formats.tasks.column_names import is_named_as_a_stop, known_names
from hmapp.formats.tasks.kiva_tasks import is_kiva, read_kiva_tasks
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.order_tables import read_orders
from hmapp.formats.tasks.task_lists import read_task_list
from hmapp.formats.text import decode_file, read_bytes, split_choice, split_lines
from hmapp.problem.lifelong.tasks import ListedTasks
from hmapp.problem.maps.graph import Map


def read_task_file(name: Path, map: Map, options: OrderOptions) -> ListedTasks:
    """Read tasks or orders. `name` may choose a workbook's sheet, as in orders.xlsx#Monday."""
    path, chosen = split_choice(name)
    choices = Choices(path, chosen)
    if is_workbook(raw := read_bytes(path)):
        if not (header := _header(choices.sheets(workbook_sheets(path, raw)), map, options)):
            raise InputError(f"{path} has no sheet with a header, such as pickup and dropoff")
        choices.check([], header.sheet)
        return read_orders(header, map, options)
    if chosen is not None:
        raise InputError(f"{path} is no workbook, so it has no sheet #{chosen}")
    text = decode_file(raw, path)
    if header := _header(text_sheets(path, text), map, options):
        return read_orders(header, map, options)
    lines = [line for line in split_lines(text) if not IGNORED.fullmatch(line[1])]
    if is_kiva(lines, map):
        return read_kiva_tasks(path, lines, map)
    return ListedTasks(read_task_list(path, map, text))


def _header(sheets: Sequence[Sheet], map: Map, options: OrderOptions) -> Header | None:
    """Return the header of a table of orders, or None if the file is a plain list.

    It is the row that names the most roles, or else the first with several words and no places.
    """

    def roles(cells: list[str]) -> int:
        filled = [cell for cell in cells if cell.strip()]
        if cells[0].lstrip().startswith("#") and all(is_named_as_a_stop(cell) for cell in filled):
            return 0  # a comment such as "# from, to" above a plain list
        return known_names([cell for cell in filled if not names_places(map, cell)], options)

    def words(cells: list[str]) -> int:
        filled = [cell.strip() for cell in cells if cell.strip()]
        are_words = not any(names_places(map, cell) or not cell[0].isalpha() for cell in filled)
        return len(filled) if are_words and len(filled) > 1 else 0

    sheets = [sheet for sheet in sheets if sheet.separator != " "]
    header = find_header(sheets, roles) or find_header(sheets, words)
    if header is None:
        return None
    # Below the first task of a plain list, a row is no header, whatever its words.
    above = ([cell for cell in cells if cell.strip()] for cells in header.rows_above())
    is_below_a_task = any(own and all(names_places(map, cell) for cell in own) for own in above)
    return None if is_below_a_task and header.sheet.separator else header
