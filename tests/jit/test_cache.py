"""An edit recompiles the kernels that depend on it, and no others."""

import importlib
import os
import subprocess
import sys
import time

import pytest

from hmapp.jit import build, cache
from tests.commands import ROOT

HEADER = "from hmapp.jit.kernel import kernel\nfrom hmapp.jit.structs import Struct\n"
FILES = {
    "toy_leaf": """
SCALE = 10
class Box(Struct):
    first: int = 1
    second: int = 2
@kernel
def leaf(box: Box) -> int:
    return SCALE * box.second
""",
    "toy_top": """
import toy_settings
from toy_leaf import Box, leaf
@kernel
def middle(box: Box) -> int:
    return leaf(box) + toy_settings.OFFSET
@kernel
def top(box: Box) -> int:
    return 2 * middle(box)
@kernel
def apart() -> int:
    return 5
""",
    "toy_settings": "OFFSET = 3",
}


@pytest.fixture
def run_toy(tmp_path, monkeypatch):
    """Import the toy anew with an edit. Gives its answer, and what was lowered and linked."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (folder := tmp_path / "cache").mkdir()
    monkeypatch.setattr(cache, "cache_folder", lambda: folder)

    def run(old="", new=""):
        before = set(folder.iterdir())
        for name, text in FILES.items():
            (tmp_path / f"{name}.py").write_text(HEADER + text.replace(old, new))
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        toy = importlib.import_module("toy_top")
        answer, made = (toy.top(toy.Box()), toy.apart()), set(folder.iterdir()) - before
        names = [{p.name.split("-")[0] for p in made if p.suffix == end} for end in (".bc", ".o")]
        return answer, *(" ".join(sorted(each)) for each in names)

    return run


@pytest.mark.parametrize(
    ("old", "new", "answer", "lowered", "linked"),
    [
        ("@kernel", "# a comment\n\n@kernel", (46, 5), "", ""),
        ("return 5", "return 6", (46, 6), "apart", "apart"),
        ("SCALE * box", "SCALE + box", (30, 5), "leaf", "top"),
        ("SCALE = 10", "SCALE = 11", (50, 5), "leaf", "top"),
        ("OFFSET = 3", "OFFSET = 4", (48, 5), "middle", "top"),
        ("def leaf(box: Box) -> int", "def leaf(box: Box) -> bool", (8, 5), "leaf middle", "top"),
        ("    first: int = 1\n", "", (46, 5), "leaf middle top", "top"),
    ],
)
def test_an_edit_reaches_its_callers_and_nothing_else(run_toy, old, new, answer, lowered, linked):
    assert run_toy() == ((46, 5), "apart leaf middle top", "apart top")
    assert run_toy(old, new) == (answer, lowered, linked)
    assert run_toy() == ((46, 5), "", "")


def test_another_processor_needs_only_new_machine_code(run_toy, monkeypatch):
    run_toy()
    monkeypatch.setattr(build.machine_code, "processor", lambda: ("generic", ""))
    assert run_toy() == ((46, 5), "", "apart top")


@pytest.mark.parametrize("suffix", [".o", ".bc"])
def test_two_files_that_are_swapped_are_both_made_anew(run_toy, suffix):
    run_toy()
    folder = cache.cache_folder()
    if suffix == ".bc":  # bitcode is read only where machine code is missing
        for path in folder.glob("*.o"):
            path.unlink()
    one, other = (next(folder.glob(f"{name}-*{suffix}")) for name in ("top", "apart"))
    contents = one.read_bytes(), other.read_bytes()
    one.write_bytes(contents[1])
    other.write_bytes(contents[0])
    assert [cache.read(one.name), cache.read(other.name)] == [None, None]
    assert run_toy()[0] == (46, 5)
    assert None not in [cache.read(one.name), cache.read(other.name)]


def test_what_has_not_been_used_for_a_month_is_removed(run_toy):
    run_toy("return 5", "return 6")
    (other := cache.cache_folder().with_name("hmapp-kernels-old")).mkdir()
    for path in [other, *cache.cache_folder().iterdir()]:
        os.utime(path, (0, time.time() - 40 * 24 * 3600))
    run_toy()
    assert cache.open_for_writing.__wrapped__()
    assert not other.exists()
    assert run_toy()[1:] == ("", "")
    assert run_toy("return 5", "return 6")[1:] == ("apart", "apart")


def test_a_cache_that_cannot_be_written_is_named_and_the_kernel_still_runs(tmp_path):
    (tmp_path / "file").touch()
    program = "from hmapp.search.paths.focal_queue import allowance; print(allowance(1.5, 10))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file")}
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.stdout == "15\n"
    assert "set NUMBA_CACHE_DIR to a writable folder" in done.stderr
