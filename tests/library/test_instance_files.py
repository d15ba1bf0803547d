import io
import subprocess
import sys

import networkx
import numpy as np
import pytest
from PIL import Image

import hmapp

GRID = hmapp.Instance(blocked=[[0, 0, 0], [1, 0, 1]], starts=[(0, 0)], goals=[(1, 1)])
ODD = networkx.DiGraph([("no", "1e3"), ("1e3", "a: é"), ("a: é", "no"), ("no", "~")])
GRAPH = hmapp.Instance(graph=ODD, starts=["no", "1e3"], goals=["~", "a: é"])


@pytest.mark.parametrize("names", [["a.yaml"], ["a.map", "a.scen"]])
@pytest.mark.parametrize("instance", [GRID, GRAPH])
def test_an_instance_comes_back_as_it_was_saved(tmp_path, instance, names):
    instance.save(*(files := [tmp_path / name for name in names]))
    again = hmapp.load(*files)
    assert again.tasks == instance.tasks
    if instance.graph:
        assert {*again.graph.edges} == {*ODD.edges}
    else:
        assert np.array_equal(again.blocked, instance.blocked)


def test_what_a_file_cannot_hold_is_said(tmp_path):
    with pytest.raises(hmapp.InputError, match="or as two"):
        GRID.save(tmp_path / "a.map")
    named = hmapp.Instance(graph=ODD, starts=["no"], goals=["~"], names=["tug"], at_goal="leave")
    with pytest.warns(UserWarning, match="at_goal"):
        named.save(tmp_path / "a.yaml")
    assert hmapp.load(tmp_path / "a.yaml").names == ("tug",)


@pytest.mark.parametrize("instance", [GRID, GRAPH])
def test_an_instance_is_shown(tmp_path, instance):
    instance.save(tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes() == instance._repr_png_()
    assert len(Image.open(io.BytesIO(instance._repr_png_())).getcolors(1 << 20)) > 3


def test_benchmark_files_go_by_name(tmp_path, monkeypatch):
    GRID.save(tmp_path / "data/bay.map", tmp_path / "data/bay-random-3.scen")
    monkeypatch.setenv("HMAPP_DATA", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)
    for names in [("bay", 3), ("bay.map", "random-3"), ("bay", "bay-random-3.scen")]:
        assert hmapp.load(*names).tasks == GRID.tasks
    with pytest.raises(hmapp.UnavailableError, match=r"bay-even-1\.scen"):
        hmapp.load("bay", "even-1")
    with pytest.raises(hmapp.InputError, match=r"cannot read elsewhere/bay\.map"):
        hmapp.load("elsewhere/bay.map")


MANY_SOLVES = """
import hmapp, numpy, psutil
sizes = []
for seed in range(80):
    hmapp.solve(hmapp.Instance.random(blocked=numpy.zeros((8, 8)), agents=12, seed=seed), "cbs")
    sizes.append(psutil.Process().memory_info().rss >> 20)
print(max(sizes) - sizes[0])
"""


def test_many_small_solves_do_not_grow_the_process():
    command = [sys.executable, "-c", MANY_SOLVES]
    if (growth := int(subprocess.check_output(command))) >= 60:  # it may have had to compile
        growth = int(subprocess.check_output(command))
    assert growth < 60
