import networkx
import pytest

import hmapp
from tests.commands import ROOT


@pytest.fixture
def load(tmp_path):
    floor = networkx.path_graph(["dock", "gate", "shelf"])
    floor.nodes["shelf"]["label"] = "Rack 1"

    def load(text, **options):
        (tmp_path / "orders.csv").write_text(text)
        return hmapp.load_orders(tmp_path / "orders.csv", floor, **options)

    return load


def test_orders_come_by_release_and_in_the_graphs_nodes(load):
    first, second = load("id,release,from,to,dwell\nB,30,dock,gate,4\nA,0,Rack 1,dock,2\n")
    assert (first.id, first.release, first.stops) == ("A", 0, ("shelf", "dock"))
    assert (first.dwells, first.priority, first.deadline) == ((2, 2), 0, None)
    assert (second.id, second.release) == ("B", 30)


def test_options_say_how_to_read(load):
    (order,) = load("here,there\ndock,shelf\n", stop_columns=["there", "here"], dwell=3)
    assert (order.stops, order.dwells) == (("shelf", "dock"), (3, 3))


def test_a_layouts_stations_are_found():
    graph = hmapp.load(ROOT / "examples/plant/plant.lif.json").graph
    orders = hmapp.load_orders(ROOT / "examples/plant/orders.csv", graph)
    assert orders[0].id == "O1"
    assert all(stop in graph for order in orders for stop in order.stops)


@pytest.mark.parametrize(
    ("text", "options", "fault"),
    [
        ("from,to\ndock,roof\n", {}, "roof"),
        ("dock,shelf\n", {}, "no table of orders"),
        ("from,to\ndock,gate\n", {"dwel": 3}, "did you mean dwell"),
        ("from,to\ndock,gate\n", {"dwell": -1}, "dwell must be"),
        ("from,to\ndock,gate\n", {"decimal": ","}, "point or comma"),
        ("from,to\ndock,gate\n", {"time_format": 3}, "must be text"),
        ("from,to\ndock,gate\n", {"id_column": 3.5}, "a column's title"),
    ],
)
def test_what_is_wrong_is_refused(load, text, options, fault):
    with pytest.raises(hmapp.InputError, match=fault):
        load(text, **options)


def test_a_deadline_counts_from_its_orders_release(load):
    first, second = load("release,from,to,priority,deadline\n0,dock,gate,1,\n30,dock,gate,2,100\n")
    assert (first.priority, first.deadline, second.priority, second.deadline) == (1, None, 2, 70)
