"""Each format holds one oblong instance, so that a mix-up of rows and columns shows."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hmapp

BLOCKED = [[0, 0, 0, 0], [1, 0, 1, 1]]
STARTS, GOALS = [[0, 0], [3, 0]], [[2, 0], [1, 1]]
MOVINGAI = "type octile\nheight 2\nwidth 4\nmap\n....\n@.@@\n"
ROS = "image: i.png\nresolution: 0.05\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
WHOLE = {
    "course": "2 4\n. . . .\n@ . @ @\n2\n0 0 0 2\n0 3 1 1\n",
    "key-value": "## mine\nmap_file=m.map\nagents=2\n0,0,2,0\n3,0,1,1\n1,0,0,0\n",
    "pogema": '"one": |-\n  a.Ab\n  #B##\n',
    "yaml": "map: {dimensions: [4, 2], obstacles: [[0, 1], [2, 1], [3, 1]]}\nagents:\n"
    "- {start: [0, 0], goal: [2, 0]}\n- {start: [3, 0], goal: [1, 1]}\n",
}
MAPS = {
    "movingai": MOVINGAI,
    "rows,cols": "2,4\n....\n@.T@\n",
    "rhcr": "2,4\n1\n1\n100\nr..e\n@.@@\n",
    "pogema warehouse": "w: |-\n  @.$!\n  #.##\n",
    "ros": ROS,
}
AGENTS = {
    "agents": "2\n0,0,0,2,\n0,3,1,1,\n",
    "size 0": "0\tm.map\t0\t0\t0\t0\t2\t0\t0.0\n0\tm.map\t0\t0\t3\t0\t1\t1\t0.0\n",
    "no distance": "version 1\n0 my m.map 4 2 0 0 2 0\n0 my m.map 4 2 3 0 1 1\n",
    "no size": "version 1\n0\tm.map\t\t\t0\t0\t2\t0\t2\n0\tm.map\t\t\t3\t0\t1\t1\t3\n",
    "neither": "0,m.map,0,0,2,0\n0,m.map,3,0,1,1\n",
}
SAVED = {
    "clean": str.encode,
    "windows": lambda text: text.replace("\n", " \r\n").encode("utf-8-sig") + b"\r\n",
    "utf-16": lambda text: text.rstrip().encode("utf-16"),
}
saved_forms = pytest.mark.parametrize("form", SAVED.values(), ids=SAVED)
any_name = pytest.mark.parametrize("name", ["f.txt", "f.map", "f.yaml"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.map").write_text(MOVINGAI)
    Image.fromarray(np.array([[254, 254, 255, 206], [0, 254, 205, 90]], np.uint8)).save("i.png")


def save(text, name="f", form=str.encode):
    Path(name).write_bytes(form(text))
    return name


def contents(instance):
    return instance.blocked.tolist(), instance.starts.tolist(), instance.goals.tolist()


@saved_forms
@any_name
@pytest.mark.parametrize("text", WHOLE.values(), ids=WHOLE)
def test_a_file_with_a_map_and_agents(text, name, form):
    save(text, name, form)
    assert (
        contents(hmapp.load(name))
        == contents(hmapp.load("m.map", name))
        == (BLOCKED, STARTS, GOALS)
    )
    assert contents(hmapp.load(name, agents=1)) == (BLOCKED, STARTS[:1], GOALS[:1])


@saved_forms
@any_name
@pytest.mark.parametrize("text", MAPS.values(), ids=MAPS)
def test_a_map(text, name, form):
    assert hmapp.load(save(text, name, form), agents=2).blocked.tolist() == BLOCKED


@saved_forms
@any_name
@pytest.mark.parametrize("text", AGENTS.values(), ids=AGENTS)
def test_agents(text, name, form):
    assert contents(hmapp.load("m.map", save(text, name, form))) == (BLOCKED, STARTS, GOALS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4 2\n....\n@.@@\n", "this format gives rows first"),
        ("2,4\n....\n", "ends after 1 rows"),
        ("2,4\n..e.\n#.@@\n", "line 2, column 3: unknown map character 'e'"),
        ("2,4\n1\n....\n@.@@\n", "a warehouse's three counts"),
        ("2 4\n....\n@.@@\n3\n0 0 0 2\n", "line 4: 3 agents are announced, 1 follow"),
        ("2 4\n....\n@.@@\n1\n0 0 0\n", "line 5: expected four numbers, the row, column"),
        ("2 4\n....\n@.@@\n1\n0 0 2 0\n", r"line 5, row first\) has its goal \(0,2\) outside"),
        ("99999 99999\n..\n", "past the limit"),
        ("map_file=no.map\n0,0,1,0\n", "line 1: cannot find no.map"),
        ("map_file=f\n", "named as a map_file, but is an instance"),
        ("map_file=m.map\nagents=2\n0,0,1,0\n", "2 agents are announced, 1 follow"),
        ("map_file=m.map\nagents=two\n", "line 2: agents must be a whole number"),
        ("map_file=m.map\ntask_num=5\n", "pickup and delivery"),
        ("a: |-\n  ..\nb: |-\n  .#\n", r"holds 2 maps \(a, b\): name one as f#NAME"),
        ("a: |-\n  ..\n  .\n", "row 1 of a is 1 wide"),
        ("a: |-\n  .*\n", "row 0 of a has '\\*'"),
        ("a: |-\n  .a\n", "one start a and one goal A"),
        (ROS.replace("i.png", "no.png"), "line 1: cannot read no.png: No such file"),
        (ROS.replace("i.png", "m.map"), "no whole PGM or PNG image"),
        (ROS.replace("0.196", "19.6"), "line 5: free_thresh must be from 0 to 1"),
        (ROS.replace("negate: 0\n", ""), "has no negate"),
        (ROS + "mode: fuzzy", "mode must be trinary or scale or raw"),
        ("P5\n1 1\n255\n0", "is an image: give the YAML file"),
        ("Grid size (x, y)\n2,4\n", "RHCR's table of weighted moves"),
        ("agents=1\nmap_file=m.map\nsolution=\n0:(0,0),\n", "is a plan"),
        (AGENTS["agents"], "holds agents but no map"),
    ],
    ids=lambda value: value[:12],
)
def test_a_wrong_or_ambiguous_map(text, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.load(save(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0,0,2\n0,3,1,1\n", "could have x or the row first"),
        ("0 m 4 2 0 0 2 0 2\n0 m 4 2 0 0 3 0 3\n", "single-agent scenarios .* agents=1"),
        ("0 m 4 2 0 0 2 0 2\n0 m 4 2 3 0 1 1\n", "line 2: expected 9 fields, as on the other"),
        ("0 m 0 2 0 0 2 0 2\n", "is for a map 0 wide and 2 high"),
        (MAPS["rhcr"], "holds a map, but no agents"),
        (WHOLE["course"].replace("@ . @", "@ . ."), r"differ, first on \(2,1\)"),
    ],
    ids=lambda value: value[:12],
)
def test_wrong_or_ambiguous_agents(text, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.load("m.map", save(text))


def test_one_of_several_named_maps():
    save("other: |-\n  ..\n" + WHOLE["pogema"])
    assert (contents(hmapp.load("f#one")), hmapp.load("f#one").names) == (
        (BLOCKED, STARTS, GOALS),
        ("a", "b"),
    )
    with pytest.raises(hmapp.InputError, match="did you mean other"):
        hmapp.load("f#othr")
    with pytest.raises(hmapp.InputError, match="holds no named maps"):
        hmapp.load("m.map#one")


def test_a_key_value_file_finds_its_projects_maps_and_may_ask_for_random_agents():
    Path("map").mkdir()
    Path("instances/mapf").mkdir(parents=True)
    Path("m.map").rename("map/m.map")
    name = save("map_file=m.map\nagents=3\nrandom_problem=1\n0,0,2,0\n", "instances/mapf/f")
    assert (hmapp.load(name).agents, hmapp.load(name).blocked.tolist()) == (3, BLOCKED)
    save(MOVINGAI.replace("@.@@", "...."), "instances/mapf/m.map")
    with pytest.raises(hmapp.InputError, match="which differ"):
        hmapp.load(name)


def encoded(pixels, kind, mode=None):
    image, file = Image.fromarray(pixels), io.BytesIO()
    (image.convert(mode) if mode else image).save(file, kind)
    return file.getvalue()


SHADES = np.array([[255, 206, 205, 128, 50, 49, 0]], np.uint8)
IMAGES = {
    "pgm": encoded(SHADES, "PPM"),
    "plain pgm": b"P2\n# made by hand\n7 1\n255\n255 206 205 128 50 49 0\n",
    "deep pgm": b"P5 7 1 65535\n" + (SHADES.astype(">u2") * 257).astype(">u2").tobytes(),
    "png": encoded(SHADES, "PNG"),
    "deep png": encoded(SHADES.astype(np.uint16) * 257, "PNG"),
    "colour": encoded(SHADES, "PNG", "RGBA"),
    "palette": encoded(SHADES, "PNG", "P"),
}


@pytest.mark.parametrize("image", IMAGES.values(), ids=IMAGES)
@pytest.mark.parametrize(
    ("old", "new", "drawing"),
    [
        ("", "", "..@@@@@"),
        ("negate: 0", "negate: true", "@@@@@.."),
        ("0.196", "0,6", "..@.@@@"),
        ("0.65\nfree_thresh: 0.196", "0.1\nfree_thresh: 0.9", "..@...@"),
        ("negate: 0", "negate: 0\nmode: raw", "@@@@@@."),
    ],
)
@pytest.mark.filterwarnings("ignore:.*mark unknown space")
def test_ros_thresholds(image, old, new, drawing):
    Path("i.png").write_bytes(image)
    blocked = hmapp.load(save(ROS.replace(old, new)), agents=1).blocked
    assert "".join(np.where(blocked[0], "@", ".")) == drawing


def test_a_transparent_pixel_is_unknown():
    Image.fromarray(np.array([[[255, 255], [255, 0]]], np.uint8)).save("i.png")
    assert hmapp.load(save(ROS), agents=1).blocked.tolist() == [[False, True]]


STEPS = "0:(0,0),(3,0),\n1:(1,0),(2,0),\n"
ONE = {"blocked": BLOCKED, "starts": [(0, 0), (3, 0)], "goals": [(1, 0), (2, 0)]}


@pytest.mark.parametrize(
    ("text", "soc"),
    [
        (
            "0:(0,0,Y_MINUS),(3,0,X_MINUS),\n1:(0,0,X_PLUS),(2,0,X_MINUS),\n2:(1,0,X_PLUS),(2,0),\n",
            3,
        ),
        (f"{STEPS}local_guidance=\nhistory_size=1\nstep0:\nagent0:(1,0),\nagent1:\n", 2),
        (f"goals=\n0:(1,1),(1,1),\nsolution=\n{STEPS}", 2),
        (
            "schedule:\n a: [{t: 0, x: 0, y: 0}, {t: 4, x: 1, y: 0}]\n"
            " b: [{t: 0, x: 3, y: 0}, {t: 1, x: 2, y: 0}, {t: 9, x: 2, y: 0}]\n",
            5,
        ),
    ],
)
def test_a_plan(text, soc):
    assert hmapp.validate(hmapp.Instance(**ONE), save(text)).soc == soc


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solution=\nlocal_guidance=\nagent0:(0,0),\n", "holds no plan"),
        (f"{STEPS}agent0:(1,0),\n", "mixes lines per agent with lines per timestep"),
        ("0:(0,0,1),\n", "expected cells"),
        ("schedule: {a: [{t: 1, x: 0, y: 0}]}", "expected t: 0"),
        ("schedule: {a: [{t: 0, x: 0, y: 0}, {t: 0, x: 1, y: 0}]}", "expected a t above 0"),
        ("schedule: {a: [{t: 0, x: 0, y: 0}, {t: 999999999, x: 1, y: 0}]}", "past the limit"),
    ],
)
def test_a_wrong_plan(text, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.validate(hmapp.Instance(**ONE), save(text))
