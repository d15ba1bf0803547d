import pytest

from hmapp.errors import InputError
from hmapp.formats.graphs.graphml import format_graphml
from hmapp.library.graphs import as_graph, as_networkx
from tests.layout_files import corridor, station, x_of


def lif(*layouts):
    return {"layouts": layouts}


def test_a_stations_id_means_the_station_also_through_graphml_and_networkx(read):
    graph = read(lif(corridor("1234", station("1", "2"), station("2", "4"), station("3", "3"))))
    assert graph.names == ("node 1", "node 2", "3", "4")
    assert "'1' does not mean the node, which is called 'node 1' here" in graph.caveats[0]
    for copy in (graph, read(format_graphml(graph)), as_graph(as_networkx(graph))):
        stops = ["1", "2", "3", "4", "node 1", "node 2"]
        assert [x_of(copy, stop) for stop in stops] == [10, 30, 20, 30, 0, 10]


def test_ids_are_compared_as_stops_are(read):
    graph = read(lif(corridor([1, "é", "c"], station(1.0, "c"), station("e\u0301 ", 1))))
    assert (x_of(graph, "1"), x_of(graph, "é")) == (20, 0)


def test_a_renamed_node_takes_no_other_places_name(read):
    graph = read(lif(corridor(["1", "node 1", "c"], station("1", "c"))))
    assert graph.names == ("node node 1", "node 1", "c")


def test_a_node_keeps_an_id_that_it_shares_with_its_own_station(read):
    graph = read(lif(corridor("abc", station("b", "a", "b"), station("S", "c", stationName="c"))))
    assert graph.names == ("a", "b", "c")


def test_a_stations_id_goes_before_another_stations_name(read):
    graph = read(lif(corridor("ab", station("S1", "a", stationName="S2"), station("S2", "b"))))
    assert (x_of(graph, "S1"), x_of(graph, "S2")) == (0, 10)


def test_a_name_of_a_station_and_of_a_node_elsewhere_is_refused(read):
    graph = read(lif(corridor("ab", station("S", "b", stationName="a"))))
    with pytest.raises(InputError, match=r"'a' is both the name .* give 'S' or 'node a'"):
        x_of(graph, "a")
    assert (x_of(graph, "S"), x_of(graph, "node a")) == (10, 0)


def test_a_name_of_two_stations_is_refused(read):
    stations = [station(id, id.lower(), stationName="Dock") for id in "AB"]
    with pytest.raises(InputError, match="'Dock' labels several vertices"):
        x_of(read(lif(corridor("ab", *stations))), "Dock")


def test_a_nodes_name_counts_only_if_nothing_else_is_called_so(read):
    stations = [station("Press", "c"), station("S", "a", stationName="Oven")]
    labels = ["b", "Press", "Press", "Oven", "Door"]
    graph = read(lif(corridor("abcde", *stations, labels=labels)))
    assert [x_of(graph, stop) for stop in ("Press", "Oven", "b", "Door")] == [20, 0, 10, 40]


@pytest.mark.parametrize("stop", ["1", "Loft", "y"])
def test_a_place_on_another_level_is_not_taken_for_one_on_this_level(read, stop):
    here = corridor("123", labels=["y", "Loft"])
    above = corridor("xy", station("1", "x", stationName="Loft"), level="top")
    graph = read(lif(here, above))
    assert graph.has(stop)  # so that a column of such stops is not passed over
    with pytest.raises(InputError, match=r"is on another level or layout, in .*floor#top\."):
        x_of(graph, stop)


def test_a_name_that_each_level_has_means_the_station_on_this_one(read):
    here = corridor("abc", station("S1", "c", stationName="Lift"))
    above = corridor("xy", station("S2", "y", stationName="Lift"), level="top")
    assert x_of(read(lif(here, above)), "Lift") == 20
    assert x_of(read(lif(here, above), choice="#top"), "Lift") == 10


def test_a_station_without_nodes_is_no_stop(read):
    with pytest.raises(InputError, match="'a' is a station at no vertex"):
        x_of(read(lif(corridor("ab", station("a")))), "a")


TOWER = """
levels:
  0:
    vertices: [[0, 0, {name: hall_a}], [4, 0, {name: hall_b}], [8, 0, {name: hall_c}],
               [9, 9, {name: hall_d}]]
    lanes: [[0, 1, {}], [1, 0, {}], [1, 2, {graph_idx: 1}]]
  1:
    vertices: [[0, 0, {name: loft_a}], [4, 0, {name: loft_b}]]
    lanes: [[0, 1, {}]]
  2:
    vertices: [[0, 0, {name: roof_a}]]
"""


@pytest.mark.parametrize(
    ("stop", "cause"),
    [
        ("loft_a", r"is on another level, in .*floor#1/0\. A run keeps to one graph, and #0/0"),
        ("roof_a", "is on another level, 2"),
        ("hall_c", r"is only on the lanes of another graph, in .*floor#0/1"),
        ("hall_d", "is on no lane of 0"),
        ("hall_e", "is no vertex of floor 0/0; did you mean hall_"),
    ],
)
def test_open_rmf_says_where_a_stop_is_that_the_graph_lacks(read, stop, cause):
    with pytest.raises(InputError, match=cause):
        x_of(read(TOWER), stop)


def test_a_level_and_a_graph_of_the_same_numbers_are_told_apart_by_their_order(read):
    assert read(TOWER, choice="#1/0").names == ("loft_a", "loft_b")
    assert read(TOWER, choice="#0/1").names == ("hall_b", "hall_c")
