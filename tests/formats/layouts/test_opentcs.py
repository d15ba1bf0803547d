import pytest

from hmapp.errors import InputError
from tests.layout_files import seconds, x_of


def model(length='length="5000"', more=""):
    """Return a model with one two-way path between points that are 5 m apart."""
    return f"""<model version="7.0.0">
    <point name="a" positionX="0" positionY="0"/><point name="b" positionX="3000" positionY="4000"/>
    <path name="ab" sourcePoint="a" destinationPoint="b" {length}
          maxVelocity="1000" maxReverseVelocity="500"/>{more}</model>"""


@pytest.mark.parametrize(
    ("length", "metres", "warns"),
    [
        ('length="1"', 5, True),
        ('length="0"', 5, True),
        ('length="4700"', 5, True),
        ('length="4999"', 5, False),
        ('length="7000"', 7, False),
        ("", 5, False),
    ],
)
def test_no_path_is_shorter_than_the_straight_line(read, length, metres, warns):
    graph = read(model(length))
    assert seconds(graph) == {"a>b": metres, "b>a": 2 * metres}
    assert ["shorter than the straight line" in each for each in graph.caveats] == [True] * warns


def test_a_locations_name_goes_before_a_points(read):
    graph = read(model(more='<location name="a"><link point="b"/></location>'))
    assert (x_of(graph, "a"), x_of(graph, "node a")) == (3, 0)


def test_a_location_without_a_link_is_no_stop(read):
    with pytest.raises(InputError, match="'Bay' is a station at no vertex"):
        x_of(read(model(more='<location name="Bay"/>')), "Bay")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (model('length="7,000"'), "length of the path ab must be a plain number of millimetres"),
        (model().replace('Point="b"', 'Point="c"'), "the path ab leads to 'c', which is no point"),
        (model(more='<location name="L"><link point="c"/></location>'), "link of L leads to 'c'"),
        (
            "<model><element><treeViewName>a</treeViewName></element></model>",
            r"is in openTCS's old format, \.opentcs",
        ),
    ],
    ids=["thousands", "path", "link", "old format"],
)
def test_a_wrong_or_old_model_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
