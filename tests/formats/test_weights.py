"""Weights of moves, as tables, arrays and mappings."""

import numpy as np
import pytest

from hmapp.errors import InputError
from hmapp.formats.weights import given_weights, save_weights
from hmapp.problem.maps.graph import Graph
from tests.builders import grid_of

GRID = grid_of("... .@. ...")
GRAPH = Graph.of(["=a", "b, c", " 7"], [(0, 1), (1, 0), (1, 2), (2, 0)])
CLEAN = {((0, 0), (1, 0)): 2.5, ((2, 1), (2, 0)): 4, ((0, 2), (0, 2)): 3}


def read(tmp_path, text, choice=""):
    (tmp_path / "w.csv").write_text(text)
    return given_weights(f"{tmp_path / 'w.csv'}{choice}", GRID).as_array()


def test_the_array_is_indexed_by_row_column_and_heading():
    wanted = np.ones((3, 3, 5))
    wanted[0, 0, 0], wanted[1, 2, 3], wanted[2, 0, 4] = 2.5, 4, 3
    assert np.array_equal(given_weights(CLEAN, GRID).as_array(), wanted)
    given = 10 * wanted  # only ratios count, and only for moves that there are
    given[1, 1] = given[0, :, 3] = np.nan
    assert np.array_equal(given_weights(given, GRID).as_array(), wanted)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,weight\n(0,0),(1,0),2.5\n(2,1),(2,0),4\n(0,2),(0,2),3",
        "Tuned\n\nCost;Source;Target;Note\n2,5;0,0;1,0;x\n4;2,1;2,0;\n3;0,2;0,2;\n3;0,2;0,2;",
    ],
)
def test_a_table_gives_what_the_mapping_gives(tmp_path, text):
    assert np.array_equal(read(tmp_path, text), given_weights(CLEAN, GRID).as_array())


@pytest.mark.parametrize("name", ["w.csv", "w.npy"])
@pytest.mark.parametrize(
    ("map", "given"), [(GRID, CLEAN), (GRAPH, {("=a", "b, c"): 3, (" 7", " 7"): 2})]
)
def test_saved_weights_are_read_back(tmp_path, name, map, given):
    save_weights(tmp_path / name, weights := given_weights(given, map))
    assert np.array_equal(given_weights(tmp_path / name, map).as_array(), weights.as_array())
    assert weights.as_array().max() > 1


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("(0,0),(2,0),1", r"line 2: grid lacks the move from \(0,0\) to \(2,0\)"),
        ("(0,0),(1,1),1", "line 2: .* is no free cell"),
        ("(0,0),(1,0),2\n(0,0),(1,0),3", "line 3: .* already has the weight 2"),
        ("(0,0),(1,0),-1", "line 2: .* must be finite and over 0"),
        ("(0,0),(1,0),", "line 2: the weight is missing"),
        ("(0,0),(1,0),32", "line 2: .* past the limit of 31 times"),
    ],
)
def test_a_wrong_row_is_named(tmp_path, rows, fault):
    with pytest.raises(InputError, match=fault):
        read(tmp_path, f"from,to,weight\n{rows}")


def test_a_column_that_could_matter_must_be_left_out_by_name(tmp_path):
    text = "from,to,weight,back\n(0,0),(1,0),2.5,3.5"
    with pytest.raises(InputError, match="#ignore:back"):
        read(tmp_path, text)
    assert read(tmp_path, text, "#ignore:back").max() == 2.5


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (np.ones((4, 3, 3)), r"needs \(3, 3, 4\) or \(3, 3, 5\)"),
        (np.zeros((3, 3, 4)), r"the move from \(0,0\) to \(1,0\) has the weight 0"),
        ([[1], [1, 2]], "no array of numbers"),
        (np.full((3, 3, 4), "1"), "must be an array of numbers"),
        ({(0, 0): 1}, "must be a cell"),
        ({((0, 0), (1, 0)): "2"}, "must have a number"),
        ({((0, 0), (1, 0)): 10**400}, "must be finite"),
    ],
)
def test_wrong_data_is_refused(given, fault):
    with pytest.raises(InputError, match=fault):
        given_weights(given, GRID)


def test_an_array_file_is_never_unpickled(tmp_path):
    np.save(tmp_path / "w.npy", np.array([{}], object))
    with pytest.raises(InputError, match="as an array of numbers"):
        given_weights(tmp_path / "w.npy", GRID)
