"""`hmapp.load` gives the instances of the command, and reads the folders of its jobs."""

import re
from pathlib import Path

import hydra
import pytest

from hmapp import InputError, UnavailableError, load, validate
from hmapp.choices import shipped_choices
from hmapp.lab.jobs.inputs import load_instance
from hmapp.lab.options.schema import register_schema
from hmapp.library.instances import unwrap
from tests.commands import ROOT

MAP = "type octile\nheight 3\nwidth 6\nmap\n......\n.@@.@.\n......\n"
NEEDED = {"file": {"path": "data/bay.map"}, "movingai": {"name": "bay"}, "pogema": {"name": "set"}}
GRID = "map: {dimensions: [3, 2], obstacles: []}\n"
GRID += "agents: [{name: Zoë, start: [0, 0], goal: [2, 0]}, {name: b, start: [0, 1], goal: [2, 0]}]"
GRAPH = "roadmap: {undirected: true, allow_wait_actions: true, edges: [[A, B], [B, C]]}\n"
GRAPH += "agents: [{name: Zoë, start: A, goal: B}, {name: b, start: C, goal: B}]"


@pytest.fixture(autouse=True)
def benchmark_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HMAPP_DATA", str(tmp_path / "data"))
    Path("data/pogema").mkdir(parents=True)
    Path("data/pogema/set.yaml").write_text("one: |\n  ...\n  .#.\ntwo: |\n  ....\n  #...\n")
    for name in ("bay", "bay-1.5", "Paris_1_256"):
        Path(f"data/{name}.map").write_text(MAP)
    for name, x in (("bay-even-7", 1), ("bay-random-7", 2), ("empty-6-3-even-7", 3)):
        Path(f"data/{name}.scen").write_text(f"version 1\n0\tm.map\t6\t3\t0\t0\t{x}\t0\t{x}\n")


def check_is_the_commands(instance, *overrides):
    register_schema()
    with hydra.initialize_config_dir(str(ROOT / "conf"), version_base="1.3"):
        theirs = load_instance(hydra.compose("config", list(overrides)))
    ours = unwrap(instance)
    assert ours.has_the_places_of(theirs)
    assert ours.map.name == theirs.map.name
    assert ours.map.edges.tolist() == theirs.map.edges.tolist()


@pytest.mark.parametrize("choice", sorted({*shipped_choices("map")} - {"league"}))
def test_each_choice_gives_the_commands_instance(choice):
    options = NEEDED.get(choice, {})
    overrides = [f"map.{key}={value}" for key, value in options.items()]
    instance = load(choice, agents=4, seed=3, **options)
    check_is_the_commands(instance, f"map={choice}", "agents=4", "seed=3", *overrides)


def test_a_choice_takes_its_options():
    instance = load("random", width=20, blocked=0.2, map_seed=5, seed=1)
    overrides = "map=random map.width=20 map.blocked=0.2 map.seed=5 seed=1"
    check_is_the_commands(instance, *overrides.split())


def test_benchmarks_and_named_maps():
    assert load("bay", "even-7").tasks == (((0, 0), (1, 0)),)
    assert load("bay", 7).tasks == (((0, 0), (2, 0)),)
    assert load("empty", "even-7", width=6, height=3).tasks == (((0, 0), (3, 0)),)
    assert load("bay-1.5", agents=1).blocked.shape == (3, 6)
    assert load("data/pogema/set.yaml#two", agents=1).blocked.shape == (2, 4)


def test_a_file_goes_before_a_choice_of_its_name():
    Path("warehouse").write_text(MAP)
    assert load("warehouse", agents=1).blocked.shape == (3, 6)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("random", {"widht": 3}, "has no option widht; did you mean width?"),
        ("random", {"width": 0}, "width must be a whole number of at least 1"),
        ("movingai", {}, "the map movingai needs name=..."),
        ("bay", {"width": 3}, "unknown option width for the map bay"),
        ("data", {}, "data is a folder, but not a job's"),
    ],
)
def test_a_wrong_map_is_explained(name, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(name, **options)


def test_a_misspelt_choice():
    with pytest.raises(UnavailableError, match="unknown map 'warehous'; did you mean warehouse"):
        load("warehous")


@pytest.mark.parametrize("text", [GRID, GRAPH], ids=["grid", "graph"])
def test_a_jobs_folder_gives_its_instance_and_its_plan(hmapp, text):
    Path("pair.yaml").write_text(text, "utf-8")
    assert hmapp("map=pair.yaml at_goal=leave solver=castar hydra.run.dir=job").code == 0
    instance = load("job")
    assert instance.tasks == load("pair.yaml", at_goal="leave").tasks
    assert (instance.at_goal, instance.names) == ("leave", ("Zoë", "b"))
    assert "on pair," in repr(instance)
    assert validate(instance, "job").solved
    first = load(Path("job"), agents=1, at_goal="stay")
    assert (first.at_goal, first.names) == ("stay", ("Zoë",))


@pytest.mark.parametrize("name", ["bay", "empty60"])
def test_a_folder_with_a_maps_name_needs_its_path(hmapp, name):
    assert hmapp(f"map=bay scenario=7 solver=castar hydra.run.dir={name}").code == 0
    with pytest.warns(UserWarning, match=f"write './{name}'"):
        assert load(name, agents=3).agents == 3
    assert load(f"./{name}").tasks == (((0, 0), (2, 0)),)


@pytest.mark.usefixtures("no_charts")
def test_a_sweep_is_no_job(hmapp):
    assert hmapp("-m map=bay agents=1,2 solver=castar hydra.sweep.dir=sweep").code == 0
    assert load("sweep/1").agents == 2
    with pytest.raises(InputError, match="sweep is a sweep: name one of the job folders"):
        load("sweep")


def test_a_lifelong_job_has_a_map_but_no_goals():
    folder = ROOT / "tests/data/format_1_lifelong/project/outputs/sweep/0"
    with pytest.raises(InputError, match="lifelong job, whose agents have tasks and no goals"):
        load(folder)
    drawn = load(folder / "instance.map", agents=2)
    drawn.save("drawn.yaml")
    assert load(folder, "drawn.yaml").tasks == drawn.tasks
