"""Random orders and edges in random dialects are read back exactly, or refused."""

import csv
import io
import tempfile
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import opendocument, table, text

from hmapp.errors import InputError
from hmapp.formats.instances import read_map
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.task_files import read_task_file
from hmapp.problem.maps.graph import Graph

PLACES = ["Tür 1", "#2", "Total", "SUM-3", "a,b", "007", "12", 'the "gate"']
FLOOR = Graph.of(PLACES, [], name="floor")
MORNING = datetime(2026, 3, 2, 6)


def save_text(rows, path, separator, encoding, line_end, quoting):
    content = io.StringIO()
    csv.writer(content, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(
        rows
    )
    path.write_bytes(content.getvalue().encode(encoding))


def save_xlsx(rows, path):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def ods_cell(value):
    if isinstance(value, datetime):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, time):
        return table.TableCell(valuetype="time", timevalue=value.strftime("PT%HH%MM%SS"))
    if isinstance(value, int | float):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell


def save_ods(rows, path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="one")
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for value in row:
            line.addElement(ods_cell(value))
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


@st.composite
def savers(draw):
    """A way to save rows, and whether its numbers are beyond doubt."""
    if draw(st.integers(0, 3)) == 0:
        return draw(st.sampled_from([save_xlsx, save_ods])), True
    separator = draw(st.sampled_from(",;\t|"))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]))
    dialect = draw(st.sampled_from(["\n", "\r\n"])), draw(st.sampled_from([0, csv.QUOTE_ALL]))
    return lambda rows, path: save_text(rows, path, separator, encoding, *dialect), separator == ","


def as_saved(data, columns, save, read):
    """The columns in any order, perhaps with a title, blank rows and a total."""
    rows = [*zip(*([title, *columns[title]] for title in data.draw(st.permutations([*columns]))))]  # noqa: B905
    if data.draw(st.booleans()):
        rows = [["Export of Monday"], [], *rows, [], ["Total"]]
    with tempfile.TemporaryDirectory() as folder:
        save(rows, Path(folder, "table"))
        return read(Path(folder, "table"))


def later(seconds):
    return MORNING + timedelta(seconds=seconds)


def pattern(form):
    return lambda seconds: later(seconds).strftime(form)


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


PLAIN_RELEASES = [int, later, lambda s: later(s).time(), pattern("%Y-%m-%dT%H:%M:%SZ")]
OTHER_RELEASES = [
    *map(pattern, ["%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d/%m/%y %H:%M", "%H%M", "%H.%M"]),
    *map(pattern, ["%Y%m%d%H%M", "%d %b %H:%M", "%a %b %d %Y %H:%M:%S GMT+0100"]),
    lambda seconds: f"{0.25 + seconds / 86400:.9f}",
    lambda seconds: f"{seconds / 60:g} min",
]
OTHER_NUMBERS = [german, "{:,}".format, "{} s".format]
LEVELS = {-1: "low", 0: "", 1: "High", 2: "URGENT"}


@settings(max_examples=300)
@given(st.data(), savers(), st.booleans())
def test_orders(data, saver, is_plain):
    save, _ = saver
    minutes = data.draw(st.lists(st.integers(1, 479), max_size=4, unique=True))
    releases = [60 * minute for minute in (0, *minutes)]

    def column(values):
        return data.draw(st.lists(values, min_size=len(releases), max_size=len(releases)))

    dwells = column(st.integers(0, 2000) | st.integers(0, 999).map(lambda n: n / 4))
    stops = column(st.tuples(*[st.integers(0, len(PLACES) - 1)] * 2))
    ids = [f"{start}{n}" for n, start in enumerate(column(st.sampled_from(["#", "SUM ", "é"])))]
    release_as = data.draw(st.sampled_from(PLAIN_RELEASES if is_plain else OTHER_RELEASES))
    dwell_as = float if is_plain else data.draw(st.sampled_from(OTHER_NUMBERS))
    priorities = column(st.sampled_from([*LEVELS]))
    priority_as = data.draw(st.sampled_from([int, LEVELS.get]))
    spans = column(st.none() | st.integers(1, 660).map(lambda minutes: 60 * minutes))
    deadlines = [span and release + span for release, span in zip(releases, spans, strict=True)]
    if data.draw(st.booleans()):
        due = {"Due": [release_as(own) if own else "" for own in deadlines]}
    else:
        due = {"Due in (min)": [span // 60 if span else "" for span in spans]}
    columns = {
        **due,
        "Priority": [*map(priority_as, priorities)],
        "Order No.": ids,
        "Release": [*map(release_as, releases)],
        "Pickup": [PLACES[first] for first, _ in stops],
        "Dropoff": [PLACES[last] for _, last in stops],
        "Dwell": [*map(dwell_as, dwells)],
        "Description": column(st.sampled_from(["", "two; boxes, or so", "Total", "at 14:00"])),
        "Weight (kg)": column(st.integers(1, 20)),
    }
    try:
        read = as_saved(
            data, columns, save, lambda path: read_task_file(path, FLOOR, OrderOptions())
        )
    except InputError:
        assert not is_plain
        return
    # One number alone cannot show that it is a time of day. That only shifts the whole run.
    shift = read.releases[0] * (len(releases) == 1)
    found = zip([r - shift for r in read.releases], read.ids, read.listed, read.dwells, strict=True)
    assert [*found] == sorted(zip(releases, ids, stops, ((d, d) for d in dwells), strict=True))
    rows = [ids.index(id) for id in read.ids]
    assert [*read.priorities] == [priorities[row] for row in rows if any(priorities)]
    assert [own and own - shift for own in read.deadlines] == pytest.approx(
        [deadlines[row] for row in rows if any(deadlines)], abs=0.01
    )


DIRECTIONS = [
    ("one_way", "yes", "no"),
    ("Two-way?", "FALSE", "TRUE"),
    ("Direction", "one-way", "both"),
    ("Type", "Directed", "Undirected"),
]
OTHER_DIRECTIONS = [
    ("Richtung", "ja", "nein"),
    ("Einbahn", "1", "0"),
    ("kind", "oneway", "two way"),
]


@settings(max_examples=200)
@given(st.data(), savers(), st.booleans())
def test_edges(data, saver, is_plain):
    save, has_sure_numbers = saver
    ends = st.lists(st.sampled_from(PLACES), min_size=2, max_size=2, unique=True)
    pairs = data.draw(st.lists(ends, min_size=1, max_size=5, unique_by=frozenset))
    eighths = st.integers(1, 20000).map(
        lambda n: n / (8 if has_sure_numbers or not is_plain else 4)
    )
    edges = [(*pair, data.draw(eighths), data.draw(st.booleans())) for pair in pairs]
    title, *words = data.draw(st.sampled_from(DIRECTIONS + OTHER_DIRECTIONS * (not is_plain)))
    unit, size = data.draw(st.sampled_from([("", 1), (" (m)", 1), (" [mm]", 1000)]))
    length_as = float if is_plain else data.draw(st.sampled_from([german, "{:,}".format, float]))
    columns = {
        "From": [edge[0] for edge in edges],
        "To": [edge[1] for edge in edges],
        f"Length{unit}": [length_as(edge[2] * size) for edge in edges],
        title: [words[edge[3]] for edge in edges],
    }
    try:
        graph = as_saved(data, columns, save, read_map)
    except InputError:
        assert not is_plain
        return
    wanted = {(tail, head): length for tail, head, length, _ in edges}
    wanted |= {(head, tail): length for tail, head, length, is_two_way in edges if is_two_way}
    names = [(graph.names[tail], graph.names[head]) for tail, head in graph.edges]
    assert dict(zip(names, graph.measures[:, 0], strict=True)) == pytest.approx(wanted)


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["stop", "dwell"], [12, 30], [12]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(tmp_path / "t.xlsx")
    assert read_task_file(tmp_path / "t.xlsx", FLOOR, OrderOptions()).dwells == [(30,), (30,)]


def test_a_merged_cell_of_an_ods_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "TableCell", partial(table.TableCell, numberrowsspanned=2))
    save_ods([["stop", "dwell"], [12, 30], [12]], tmp_path / "t.ods")
    with pytest.raises(InputError, match="merged across rows"):
        read_task_file(tmp_path / "t.ods", FLOOR, OrderOptions())


def test_a_workbooks_sheet_is_chosen_by_its_header_or_by_name(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name, dwell in (("Mon", timedelta(minutes=1)), ("Tue", time(0, 2)), ("Wed", "#REF!")):
        for row in (["stop", "dwell"], [12, dwell]):
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(tmp_path / "week.xlsx")

    def read(choice):
        return read_task_file(tmp_path / f"week.xlsx{choice}", FLOOR, OrderOptions())

    assert (read("#Mon").dwells, read("#Tue").dwells) == ([(60,)], [(120,)])
    for choice, fault in (("", "#Mon' or .*#Tue"), ("#Wed", "row 2: the dwell must be a number")):
        with pytest.raises(InputError, match=fault):
            read(choice)
