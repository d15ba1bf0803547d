"""The priorities and deadlines of a table of orders."""

import re
import shlex
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

from hmapp.errors import InputError
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.task_files import read_task_file
from hmapp.problem.maps.graph import Graph

FLOOR = Graph.of(["In", "Out"], [], name="floor")
HOUR = 3600
DAY = 24 * HOUR


@pytest.fixture
def read(tmp_path):
    """Read a header and rows with " / " between them. Each row gets a stop."""

    def read(text, **options):
        header, *rows = text.split(" / ")
        (tmp_path / "t.csv").write_text("\n".join([f"to,{header}", *(f"In,{row}" for row in rows)]))
        return read_task_file(tmp_path / "t.csv", FLOOR, OrderOptions(**options))

    return read


def offered_options(read, text):
    """Return each option in the table's refusal, as the shell and Hydra would pass it on."""
    with pytest.raises(InputError) as refusal:
        read(text)
    pasted = re.findall(r"""("tasks\.[^"]+"|'tasks\.[^']+'|tasks\.[\w=:]+)""", str(refusal.value))
    overrides = OverridesParser.create().parse_overrides(shlex.split(" ".join(pasted)))
    return [{each.key_or_group.removeprefix("tasks."): each.value()} for each in overrides]


@pytest.mark.parametrize(
    ("text", "options", "priorities"),
    [
        ("priority / 2 /  / -1 / 5E-01 / NULL", {}, [2, 0, -1, 0.5, 0]),
        ("Prio / Low / normal / MEDIUM / High / very high / ", {}, [-1, 0, 0, 1, 2, 0]),
        ("Urgent? / yes / no / ", {}, [1, 0, 0]),
        ("Order Priority / 1 / 3 /  / 2", {"priority_order": "lowest_first"}, [3, 1, 0, 2]),
        ("priority / b / A / ", {"priority_order": ["A", "B", "C"]}, [2, 3, 0]),
        ("priority / 1 / 2", {"priority_order": [1, 2]}, [2, 1]),
        ("rank,priority / 5,1", {"priority_column": "rank"}, [5]),
        ("priority / 0 / ", {}, ()),
        ("priority / P1", {"ignore_columns": ["priority"]}, ()),
    ],
)
def test_priorities(read, text, options, priorities):
    assert read(text, **options).priorities == priorities


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("priority / P10 / P1 / P2 / ", [[1, 3, 2, 0], ()]),
        ("priority / 2 - Normal / 1 - High", [[1, 2], ()]),
        ("priority / low / whenever / high", [[1, 2, 3], ()]),
        ("priority,urgent / 3,yes", [[3], [1]]),
        ("Customer priority / 3", [[3], ()]),
    ],
)
def test_a_refusal_of_priorities_has_an_option_for_each_reading(read, text, readings):
    assert [read(text, **own).priorities for own in offered_options(read, text)] == readings


@pytest.mark.parametrize(
    ("text", "options", "deadlines"),
    [
        ("release,deadline / 10,70 / 20, / 30,n/a", {}, [70, None, None]),
        ("deadline / 600 / 90", {}, [600, 90]),
        ("release,deadline / 5, / 6,", {}, ()),
        ("release (min),due / 1,5", {}, [300]),
        ("release (min),due (s) / 1,500", {}, [500]),
        ("release,due / 1,5", {"time_format": "hours"}, [5 * HOUR]),
        ("release,due / 60,10 min", {}, [600]),
        ("release (mm:ss),latest / 01:00,02:30", {}, [150]),
        ("time,due / 1772431200,1772431260 / 1772431300,1772431500", {}, [60, 300]),
        ("time,due / 1772431200000,1772431260500", {}, [60.5]),
        ("time,due / 46150.25,46150.5", {"time_format": "spreadsheet"}, [6 * HOUR]),
        ("time,due_time / 06:00,22:00 / 06:10,6:40 AM", {}, [16 * HOUR, 2400]),
        ("time,due / 23:30,00:15 / 00:10,00:40", {}, [2700, 4200]),
        ("time,due / 23:00,23:30 / 23:10,24:00", {"deadline_format": "hh:mm"}, [1800, HOUR]),
        ("time,due / 23:00:00,23:30:00 / 25:00:00,26:00:00", {}, [1800, 3 * HOUR]),
        ("time,due / 0800,0830", {"time_format": "%H%M"}, [1800]),
        ("time,due_at / 2026-03-02 08:00,2026-03-04 09:00", {}, [2 * DAY + HOUR]),
        ("time,due / 2026-03-02 08:00,2026-03-02 07:00", {}, [-HOUR]),
        ("time,due / 2026-10-25 02:50 CEST,2026-10-25T01:10Z", {}, [1200]),
        ("time,due / 13/03/2026 08:00, / 01/04/2026 08:00,02/04/2026 08:00", {}, [None, 20 * DAY]),
        ("time,due / 03/04/2026 08:00,03/14/2026 08:00", {}, [10 * DAY]),
        (
            "time,due / 2026-03-02 23:00,2026-03-03 00:00 / 2026-03-02 23:00,2026-03-03 00:30",
            {},
            [HOUR, 5400],
        ),
        ("time,due / 2|3|26 8h00,2|3|26 9h00", {"time_format": "%d|%m|%y %Hh%M"}, [HOUR]),
        (
            "date,time,due_time / 2026-03-02,08:00,09:00 / 2026-03-03,23:00,01:00",
            {},
            [HOUR, 41 * HOUR],
        ),
        (
            "time,due_time,due_date / 2026-03-02 08:00,09:00,2026-03-03 / 2026-03-02 09:00,,",
            {},
            [DAY + HOUR, None],
        ),
        ("release,due_in / 100,60 / 200,", {}, [160, None]),
        ("time,SLA (min) / 08:00,30 / 08:10,5", {}, [1800, 900]),
        ("release (min),within / 1,0:10:00", {}, [660]),
        ("release,max_lead_time / 100,2 h", {}, [7300]),
        ("release,sla / 100,gold", {}, ()),
        ("release,Termin,due / 10,50,90", {"deadline_column": "Termin"}, [50]),
    ],
)
def test_deadlines_that_have_one_reading(read, text, options, deadlines):
    assert read(text, **options).deadlines == deadlines


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("release,deadline / 0,60 / 100,60", [[60, 160], [60, 60], ()]),
        ("time,deadline / 08:00,600 / 08:01,600", [[600, 660], [600, 600], ()]),
        ("release,due / 100,08:30:00", [[30700], [30600], ()]),
        ("time,due / 09:00:00,08:30:00", [[30600], [-1800], [DAY - 1800], ()]),
        (
            "time,due / 23:00:00, / 00:10:00,23:50:00",
            [[None, 90000], [None, 3000], [None, 89400], ()],
        ),
        ("time,due_date / 2026-03-02 08:00,2026-03-03", [[40 * HOUR], [16 * HOUR], ()]),
        ("time,due / 2026-03-02 08:00,2026-03-03 00:00:00", [[40 * HOUR], [16 * HOUR], ()]),
        (
            "time,due / 2026-03-02 08:00,2026-03-02 09:00 / 2026-03-02 08:00,2026-03-02",
            [[HOUR, 16 * HOUR], [HOUR, -8 * HOUR], ()],
        ),
        ("time,due / 3/4/26 08:00,4/4/26 08:00", [[DAY], [31 * DAY], ()]),
        ("time,due / 0800,0830", [[830], [1800], ()]),
        ("time,due / 1772431200,600", [[600], ()]),
        ("release (min),sla / 1,5", [[65], [360], ()]),
        ("release,due / 1 min,100", [[100], [6000], ()]),
        ("release,due_in / 0,00:30", [[30], [1800], ()]),
        ("release,due,sla / 10,50,90", [[50], [100]]),
        ("time,Termin / 08:00,09:00", [[HOUR], ()]),
        ("time,due / 08:00,2026-03-02 09:00", [()]),
        ("due_date / 2026-03-02", [()]),
        ("time,due / 2026-03-02T08:00Z,09:00", [()]),
    ],
)
def test_a_refusal_of_deadlines_has_an_option_for_each_reading(read, text, readings):
    assert [read(text, **own).deadlines for own in offered_options(read, text)] == readings


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("release,due / 0,60 / 100,60", {}, "line 3: in the column due, '60' could be"),
        ("release,due / 0,60 / 5,soon", {}, "line 3: the due must be a number"),
        ("release,due / 0,1772431200", {}, "decades from the releases"),
        ("time,due / 2026-03-02T08:00Z,2026-03-02 09:00", {}, "zone of the time or due"),
        ("release,due,due / 0,1,2", {}, "two columns are named due"),
        ("release,due / 0,1", {"deadline_as": "later"}, "tasks.deadline_as must be"),
        ("priority / A / D", {"priority_order": ["A", "B"]}, "line 3: the priority 'D' is not in"),
        ("priority / 1", {"priority_order": "up"}, "must be lowest_first, or a list"),
    ],
)
def test_a_refusal_names_its_cause(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    ("title", "rows", "deadlines"),
    [
        ("due", [(time(23), time(0, 30)), (time(23, 5), None)], [5400, None]),
        ("due in", [(time(8), timedelta(hours=30)), (time(9), time(0, 5))], [30 * HOUR, 3900]),
        (
            "due",
            [(datetime(2026, 3, 2, 23), datetime(2026, 3, 3, hour)) for hour in (0, 1)],
            [HOUR, 2 * HOUR],
        ),
    ],
)
def test_a_workbooks_cells_keep_their_types(tmp_path, title, rows, deadlines):
    book = openpyxl.Workbook()
    for row in (("release", title), *rows):
        book.active.append(["to" if row[0] == "release" else "In", *row])
    book.save(tmp_path / "t.xlsx")
    assert read_task_file(tmp_path / "t.xlsx", FLOOR, OrderOptions()).deadlines == deadlines


def test_each_order_keeps_its_own_through_sorting_and_in_steps(read):
    orders = read("id,release,priority,due / c,9,1,90 / b,2.5,2, / a,2.5,3,70.5")
    assert (orders.ids, orders.priorities) == (["b", "a", "c"], [2, 3, 1])
    in_steps = orders.with_ties_by_id().in_steps()
    assert (in_steps.ids, in_steps.releases) == (["a", "b", "c"], [3, 3, 9])
    assert (in_steps.priorities, in_steps.deadlines) == ([3, 2, 1], [70.5, None, 90])


def test_the_reading_says_which_order_goes_first_and_when_they_are_due(read):
    assert read("time,prio,due / 08:00,1,08:10 / 08:02,3,09:00").reading[1:] == (
        "  time: release; to: stop 1; prio: priority; due: deadline",
        "  the releases are times of day: the first at 0 s (08:00), the last at 120 s (08:02)",
        "  the priorities run from 1 to 3, and a higher one goes first; "
        "for the reverse, give tasks.priority_order=lowest_first",
        "  the deadlines are times of day: the first at 600 s (08:10), the last at 3,600 s (09:00)",
    )
