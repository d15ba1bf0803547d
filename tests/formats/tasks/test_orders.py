import pytest

from hmapp.errors import InputError
from hmapp.formats.instances import read_map
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.task_files import read_task_file
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.maps.graph import Graph
from tests.builders import grid_of

NAMES = Graph.of(["dock", "bay 1", "station", "(0, 1)"], [], name="yard")
NUMBERS = Graph.of(["0", "1", "2", "3"], [], name="ring")
GRID = grid_of("... .@.")


@pytest.fixture
def read(tmp_path):
    def read(text, map=NAMES, **hints):
        (tmp_path / "orders.csv").write_text(text)
        return read_task_file(tmp_path / "orders.csv", map, OrderOptions(**hints))

    return read


@pytest.mark.parametrize(
    "text",
    [
        "id,release,pickup,dropoff,dwell\nB,90,bay 1,dock,2.5\nA,0,dock,station,2.5",
        "Day 1;;;;\n\nOrder No.;Release (min);From;To;Dwell [s]\nA;0;dock;station;2,5\n"
        "B;1,5;bay 1;dock;2,5\nTotal;;;;5",
        "order\tto\tfrom\ttime\tservice_time\nA\tstation\tdock\t08:00\t0:00:02,5\n"
        "B\tdock\tbay 1\t08:01:30\t0:00:02.5",
        "task,created_at,ship from,ship to,dwell\nA,2026-03-01T23:59:00Z,dock,station,2.5\n"
        "B,2026-03-02T01:00:30+01:00,bay 1,dock,2.5",
        'id,release,stops,dwell\nA,23:59,dock > station,2.5\nB,00:00:30,"bay 1, dock",2.5',
        "id,date,time,stop1,stop2,stop3,dwell\nA,01/02/2026,11:59 AM,dock,station,,2.5\n"
        "B,01/02/2026,12:00:30 PM,bay 1,,dock,2.5",
        "id;release;from;to;dwell\nA;01.02.2026 23:59;dock;station;2,5\n"
        "B;02.02.2026 00:00:30;bay 1;dock;2,5",
        "id,time,bin,deliver to,dwell\nB,09:00:30,bay 1,dock,2.5\nA,08:59,dock,station,2.5",
        "#,releaseTime,pickup,dropoff,dwell,name\n1,0,dock,station,2.5,A\n# later\n"
        "2,90,bay 1,dock,2.5,B",
        "id,release,from,to,dwell\nA,1767225600000,dock,station,2500 ms\n"
        "B,1767225690000,bay 1,dock,2.5 s",
        "id,timestamp,from,to,dwell\nA,1767225600,dock,station,2.5\nB,1767225690,bay 1,dock,2.5",
    ],
)
def test_one_table_as_many_people_write_it(read, text):
    orders = read(text)
    assert ([*orders.ids], [*orders.releases]) == (["A", "B"], [0, 90])
    assert ([*orders.listed], [*orders.dwells]) == ([(0, 2), (1, 0)], [(2.5, 2.5)] * 2)
    assert not orders.caveats


@pytest.mark.parametrize(
    ("separator", "numbers", "releases"),
    [
        (";", "2.600 1.303,5", [1303.5, 2600]),
        (";", "2,600 7", None),
        (";", "2,600 7.5", [7.5, 2600]),
        (",", "2.600 7", [2.6, 7]),
        (";", "2.600 7", None),
    ],
)
def test_a_tables_other_numbers_tell_thousands_from_decimals(read, separator, numbers, releases):
    text = "\n".join(f"{number}{separator}dock" for number in numbers.split())
    if releases:
        assert [*read(f"release{separator}stop\n{text}").releases] == releases
    else:
        with pytest.raises(InputError, match=r"tasks.decimal=point.* or .*tasks.decimal=comma"):
            read(f"release{separator}stop\n{text}")


def test_each_stop_may_have_its_dwell_and_unused_columns_are_named(read):
    orders = read("from,to,unload_time,load_time,status\ndock,station,7,,open", dwell=3)
    assert ([*orders.dwells], [*orders.releases], [*orders.ids]) == ([(3, 7)], [0], ["0"])
    assert "not used: status" in orders.reading[1]


@pytest.mark.parametrize(
    "text",
    ['from,to\n"(0,0)","(2,1)"', "from,to\n(0,0),(2, 1)", "from_x,from_y,to_x,to_y\n0,0,2,1"],
)
def test_stops_on_a_grid(read, text):
    assert [*read(text, GRID).listed] == [(0, 5)]


@pytest.mark.parametrize(
    "text", ["station, dock\n(0, 1), dock", "# from,to\nstation;dock\n(0, 1);dock"]
)
def test_a_list_without_a_header_is_no_table(read, text):
    tasks = read(text)
    assert (isinstance(tasks, Orders), tasks.listed) == (False, [(2, 0), (3, 0)])


@pytest.mark.parametrize(
    ("text", "map", "option", "hints", "releases"),
    [
        ("id,a,b,qty\nA,1,2,3", NUMBERS, "stop_columns", {"stop_columns": ["a", "b"]}, [0]),
        (
            "release,created,stop\n4,5,dock",
            NAMES,
            "release_column",
            {"release_column": "Created"},
            [5],
        ),
        ("call time,stop\n4,dock", NAMES, "release_column", {"release_column": "call time"}, [4]),
        ("stop,dwell,service\ndock,1,2", NAMES, "dwell_column", {"dwell_column": "dwell"}, [0]),
        (
            "release,stop\n01/02/2026,dock\n02/02/2026,dock",
            NAMES,
            "time_format",
            {"time_format": "%d/%m/%Y"},
            [0, 86400],
        ),
        (
            "release,stop\n46000.25,dock\n46000.5,dock",
            NAMES,
            "time_format",
            {"time_format": "spreadsheet"},
            [0, 21600],
        ),
    ],
)
def test_where_a_table_is_ambiguous_the_error_names_the_option_that_tells(
    read, text, map, option, hints, releases
):
    with pytest.raises(InputError, match=f"tasks.{option}"):
        read(text, map)
    assert [*read(text, map, **hints).releases] == releases


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (
            "from,to\ndock,station\ndokc,dock",
            "line 3: in the column from, 'dokc' is no vertex of yard; did you mean dock",
        ),
        ("from,to\ndock,BAY 1", "did you mean bay 1"),
        ("dokc, station\ndock", "line 1: the stop 'dokc' is no vertex"),
        ("from,to\ndock,dock\ndock,", "line 3: the to is missing"),
        ("release,stop\n1,dock\n,dock", "line 3: the release is missing"),
        ("release,stop\n1,dock\n-4,dock", "line 3: the release must be a number of 0 or more"),
        ("release,stop\n08:00,dock\n17,dock", "line 3: the release '17' fits no format"),
        ("release,stop\n17,dock\n08:00,dock", "line 3: the release '08:00' fits no format"),
        ('from,note\ndock,"big\nstation,small', "line 2: a quote is not closed"),
        ("id,from,to\n1,dock,dock\n2", "line 3: the from is missing"),
        ("from,dwell\ndock,5\ndock,2 min", "line 2: the dwell '5' has no unit"),
        ("release,stop\n28 Feb,dock\n1 Mar,dock", "has no year"),
        ("release,stop\n2026-03-01 08:00 IST,dock\n2026-03-01 09:00Z,dock", "zone .* is not known"),
        ("release,stop\n", "has a header, but no orders"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, fault):
    with pytest.raises(InputError, match=fault):
        read(text)


@pytest.mark.parametrize("text", ["2\n0\t2\t0\t1\t0\n5\t1\t2\t1\t0", "0,2,0,1,0\n5,1,2,1,0"])
def test_kiva_tasks_name_endpoints_by_their_numbers(read, tmp_path, text):
    (tmp_path / "kiva.map").write_text("2,3\n3\n1\n100\nr.e\nee.\n")
    kiva = read_map(tmp_path / "kiva.map")
    orders = read(text, kiva)
    assert ([*orders.listed], [*orders.releases], kiva.parking) == ([(4, 2), (3, 4)], [0, 5], (0,))
    assert orders.in_steps().listed == [(4, 4, 2), (3, 3, 4)]


def test_kiva_tasks_are_named_as_such_on_a_map_without_endpoints(read):
    with pytest.raises(InputError, match="pickup and delivery"):
        read("2\n0\t2\t0\t0\t0\n1\t1\t2\t0\t0", GRID)
