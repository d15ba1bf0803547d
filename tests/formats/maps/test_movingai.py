import re

import numpy as np
import pytest

from hmapp.errors import InputError
from hmapp.formats.instances import read_agents, read_map
from hmapp.formats.maps.movingai import format_map
from hmapp.formats.maps.scenarios import format_scenario
from hmapp.formats.plans.grid_plans import format_by_timestep, read_plan
from tests.builders import grid_of, plan_of

MAP = "type octile\nheight 2\nwidth 3\nmap\n...\n@.@\n"
SCENARIO = "version 1\n0\tt.map\t3\t2\t0\t0\t1\t1\t2\n0\tt.map\t3\t2\t2\t0\t0\t0\t2\n"
GRID = grid_of("... @.@")

SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "big-endian utf-16": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and spaces": lambda text: text.replace("\n", "  \n\n").encode(),
    "upper case": lambda text: text.upper().encode(),
    "code page": lambda text: text.replace("t.map", "mes cartes/é.map").encode("cp1252"),
    "spaces": lambda text: text.replace("\t", "  ").replace("t.map", "a, b.map").encode(),
    "commas": lambda text: text.replace("\t", ",").encode(),
    "spreadsheet": lambda text: text.replace("\t2\n", "\t2,00\n").replace("\t", ";").encode(),
    "no version": lambda text: text.removeprefix("version 1\n").encode(),
    "other letters": lambda text: text.replace("...\n@.@", "GSE\nT.W").encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "file"
        path.write_bytes(content)
        return path

    return save


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(saved, form):
    grid = read_map(saved(SAVED[form](MAP)))
    instance = read_agents(saved(SAVED[form](SCENARIO)), grid)
    assert format_map(grid) == MAP
    assert format_scenario(instance, "t.map", np.array([2, 2])) == SCENARIO


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("@.@", "@.", "line 6: the row is 2 wide, but the header says 3"),
        ("@.@", "@#@", "line 6, column 2: unknown map character '#'"),
        ("@.@\n", "", "line 5: the map ends after 1 rows, but the header says 2"),
        ("width 3", "width three", "line 3: the width must be a whole number"),
        ("width 3\n", "", "line 3: the header gives no width"),
        (MAP, "", "is empty"),
        ("map\n...\n@.@\n", "", "not a MovingAI map"),
    ],
)
def test_a_wrong_map(saved, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_map(saved(MAP.replace(old, new).encode()))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3\t2\t2", "4\t2\t2", "line 3: .* 4 wide and 2 high, but grid is 3 wide and 2 high"),
        ("1\t1\t2", "1\t1.5\t2", "line 2: the goal y must be a whole number, not '1.5'"),
        ("1\t1\t2", "1\t1", "line 2: expected 9 fields"),
        ("0\t0\t2\n", "1\t1\t2\n", r"line 2\) and agent 1 .*line 3\) share the goal \(1,1\)"),
        (SCENARIO, "version 1\n", "holds no agents"),
    ],
)
def test_a_wrong_scenario(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read_agents(saved(SCENARIO.replace(old, new).encode()), GRID)


def test_the_first_agents_of_a_scenario(saved):
    path = saved(SCENARIO.encode())
    assert read_agents(path, GRID, 1).goals.tolist() == [[1, 1]]
    with pytest.raises(InputError, match="agents=3 is too many, the scenario holds 2 agents"):
        read_agents(path, GRID, 3)


def test_a_plan_is_written_up_to_its_makespan():
    plan = plan_of([(1, 0), (1, 1), (1, 1)], [(2, 0)])
    assert "".join(format_by_timestep(plan)) == "0:(1,0),(2,0),\n1:(1,1),(2,0),\n"


@pytest.mark.parametrize(
    "text", ["soc=1\n0:(1,0),(2,0),\n1:(1, 1),(2,0)", "Agent 0: (0,1)->(1,1)->\nAgent 1:(0,2)->\n"]
)
def test_a_plan_is_read_in_either_form(saved, text):
    positions = read_plan(saved(text.encode())).positions
    assert positions.tolist() == [[[1, 0], [2, 0]], [[1, 1], [2, 0]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0:(1,0),(2,0),\n1:(1,1),", "line 2: 1 agents, not 2"),
        ("0:(1,0),\n2:(1,1),", "line 2: expected number 1"),
        ("0:(1,0),(2,", "line 1: expected cells"),
        ("solved=0", "holds no plan"),
    ],
)
def test_a_wrong_plan_file(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(saved(text.encode()))
