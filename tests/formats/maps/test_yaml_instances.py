import re

import pytest

from hmapp.errors import InputError
from hmapp.formats.instances import open_source, read_agents, read_map
from hmapp.formats.plans.grid_plans import read_plan
from tests.builders import grid_of

INSTANCE = """\
agents:
-   start: [0, 0]
    goal: [1, 1]
    name: Zoë
-   start: [2, 0]
    goal: [0, 0]
    name: 007
map:
    dimensions: [3, 2]
    obstacles:
    - !!python/tuple [0, 1]
    - [2, 1]
"""

SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\r\n\t\r\n").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "capitals": lambda text: re.sub(r"\w+:", lambda key: key[0].upper(), text).encode(),
    "anchors": lambda text: (
        text.replace("start: [0", "start: &a [0").replace("goal: [0, 0]", "goal: *a").encode()
    ),
    "block tuples": lambda text: text.replace(" [0, 1]", "\n      - 0\n      - 1.0").encode(),
    "more keys": lambda text: f"---\n# mine\n{text}dynamic_obstacles: {{}}\n".encode(),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "instance.YML"


@pytest.mark.parametrize("form", SAVED)
def test_an_instance_as_people_save_it(path, form):
    path.write_bytes(SAVED[form](INSTANCE))
    instance = read_agents(path, read_map(path))
    assert instance.grid.free.tolist() == grid_of("... @.@").free.tolist()
    assert (instance.starts.tolist(), instance.goals.tolist()) == (
        [[0, 0], [2, 0]],
        [[1, 1], [0, 0]],
    )
    assert instance.names == ("Zoë", "007")


@pytest.mark.parametrize("obstacles", ["", ", obstacles: []", ", obstacles: null"])
def test_a_map_alone_and_without_obstacles(path, obstacles):
    path.write_text(f"map: {{dimensions: [3, 2]{obstacles}}}")
    assert (read_map(path).free.all(), open_source(path).has_agents) == (True, False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("!!python/tuple", "!!python/object/apply:print", "line 11: .*print is not plain data"),
        ("[2, 1]", "[3, 1]", r"line 12: the obstacle \(3,1\) is outside the map"),
        ("[2, 1]", "[2, 1, 0]", "line 12: an obstacle must be two numbers"),
        ("[2, 1]", "[" * 10**5, "line 12: not YAML, .* nesting depth"),
        ("[2, 0]", "[2.5, 0]", "line 5: each number of a start must be a whole number, not '2.5'"),
        ("[2, 0]", "[0, 0]", r"line 2\) and agent 1 .*line 5\) share the start \(0,0\)"),
        ("[1, 1]", "[0, 1]", r"line 2\) has its goal \(0,1\) on a blocked cell"),
        ("goal: [0, 0]", "gaol: [0, 0]", "line 5: agent 1 has no goal"),
        (
            "goal: [0, 0]",
            "potentialGoals: [[9, 0]]",
            r"agent 1's possible goal \(9,0\) is no free cell",
        ),
        ("name: 007", "goal: [1, 0]", "line 7: goal is given twice"),
        ("obstacles", "obstacle", "line 11: the map has obstacle, but no obstacles"),
        ("[3, 2]", "[99999, 99999]", "line 9: .* past the limit"),
        ("[3, 2]", "[0, 2]", "line 9: dimensions must be above 0"),
        ("    dimensions", "\tdimensions", "line 9: not YAML, .*indent with spaces"),
        ("007", "0\x077", "line 7: not YAML"),
        ("map:", "dynamic_obstacles: {a: []}\nmap:", "line 8: .* moving obstacles"),
        (INSTANCE, "", "is empty"),
        (INSTANCE, "type octile", "line 1: an instance must be lines of the form key: value"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_instance(path, old, new, message):
    path.write_text(INSTANCE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_agents(path, read_map(path))


@pytest.mark.parametrize(
    ("drawing", "message"),
    [(".... ....", "3 wide and 2 high, but grid is 4 wide"), ("... @..", r"first on \(2,1\)")],
)
def test_agents_made_for_another_map_are_refused(path, drawing, message):
    path.write_text(INSTANCE, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_agents(path, grid_of(drawing))


@pytest.mark.parametrize(
    ("keys", "names", "xs"),
    [("b a", ("a", "b"), [1, 0]), ("agent1 agent0", ("a", "b"), [1, 0]), ("b a", (), [0, 1])],
)
def test_a_schedule_is_put_in_the_order_of_the_instance(path, keys, names, xs):
    paths = (f"  {key}:\n  - {{t: 0, x: {x}, y: 5}}\n" for x, key in enumerate(keys.split()))
    path.write_text(f"cost: 0\nschedule:\n{''.join(paths)}")
    assert read_plan(path, names).positions.tolist() == [[[x, 5] for x in xs]]
