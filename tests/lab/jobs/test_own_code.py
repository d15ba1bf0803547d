import sys
from pathlib import Path

import pytest

from hmapp.lab.jobs.own_code import changed_since, current_digests, loaded_digests, watching

FILES = {
    "lab/__init__.py": "",
    "lab/mine.py": "import numpy, hmapp\nfrom . import near\ndef Mine(): import far.away",
    "lab/near.py": "from lab.deep import *",
    "lab/deep.py": "import lab.mine",
    "lab/unused.py": "",
    "far/away.py": "",
    "bin/run.py": "import beside",
    "bin/beside.py": "",
    "weights.txt": "",
    "log.txt": "",
}
CLASS = {"solver": {"part": {"_target_": "lab.mine.Mine"}}}
ARGUMENTS = ["bin/run.py", "--weights=weights.txt", "log.txt", "{plan}", 3, "x" * 300]
EXTERNAL = {"_target_": "hmapp.solvers.external.External", "program": sys.executable}
PROGRAM = {"solver": EXTERNAL | {"arguments": ARGUMENTS}}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for name in [name for name in sys.modules if name.partition(".")[0] == "lab"]:
        del sys.modules[name]


def edit(name):
    Path(name).write_text(Path(name).read_text() + "\n# edited")


def test_all_of_the_users_code_counts_and_nobody_elses():
    assert {*current_digests(CLASS)} == {"lab", "lab.mine", "lab.near", "lab.deep", "far.away"}
    assert {*current_digests(PROGRAM)} == {"bin/run.py", "beside", "weights.txt", "log.txt"}
    as_module = {"solver": EXTERNAL | {"arguments": ["-m", "far.away"]}}
    assert {*current_digests(as_module)} == {"far.away"}
    assert {*current_digests({"solver": {"_target_": "tabulate.tabulate"}})} == {"tabulate"}


def test_a_job_is_not_credited_to_code_that_was_edited_after_its_import():
    __import__("lab.mine")
    before = loaded_digests(CLASS)
    edit("lab/deep.py")
    assert loaded_digests(CLASS) == before
    assert changed_since(before, CLASS) == ["lab.deep"]


def test_a_programs_output_is_no_input_but_a_script_edited_meanwhile_is_outdated():
    with watching(digests := loaded_digests(PROGRAM), PROGRAM["solver"]):
        edit("log.txt")
        edit("bin/run.py")
    Path("bin/run.py").write_text(FILES["bin/run.py"])
    assert changed_since(digests, PROGRAM) == ["bin/run.py"]
