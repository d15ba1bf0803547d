"""`make test-wheel`: the wheel, in an environment of its own, away from the checkout.

HMAPP_INSTALL names something else to install, such as a git+file:// address, and HMAPP_PYTHON
another interpreter.
"""

import os
import shlex
import subprocess
import sys
import zipfile

import pytest

from tests.commands import ROOT, Run
from tests.manual import TUTORIALS, blocks, save_named_files

QUICK = sorted(path.stem for path in (ROOT / "experiments").glob("*_quick.yaml"))
STANDALONE = [page for page in TUTORIALS if page.stem != "drive_vda5050"]  # that runs an example


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The environment's programs. Its files are read-only, and checked to be so even for root."""
    home = tmp_path_factory.mktemp("installed")
    python = os.environ.get("HMAPP_PYTHON", sys.executable)
    subprocess.run([python, "-m", "venv", home / "venv"], check=True)
    wanted = f"hmapp[asp,joblib] @ {os.environ.get('HMAPP_INSTALL', wheel.as_uri())}"
    subprocess.run([home / "venv/bin/pip", "install", "--quiet", wanted], check=True)
    subprocess.run(["chmod", "-R", "a-w", home / "venv"], check=True)
    before = snapshot(home / "venv")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("PYTHONPATH", "NUMBA_CACHE_DIR"):
            patch.delenv(name, raising=False)
        patch.setenv("XDG_CACHE_HOME", str(home / "cache"))
        yield home / "venv/bin"
    assert snapshot(home / "venv") == before
    subprocess.run(["chmod", "-R", "u+w", home / "venv"], check=True)


def run(program, folder, *words):
    done = subprocess.run([program, *words], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return Run(done.returncode, done.stdout, done.stderr, folder)


def test_the_wheel_has_every_file_of_the_product(wheel):
    listing = ["git", "ls-files", "hmapp", "hydra_plugins", "conf", "experiments"]
    tracked = subprocess.check_output(listing, cwd=ROOT, text=True).split()
    inside = ("conf/", "experiments/")
    with zipfile.ZipFile(wheel) as archive:
        assert {"hmapp/" * name.startswith(inside) + name for name in tracked} <= {
            *archive.namelist()
        }


@pytest.mark.parametrize("launcher", [["hydra/launcher=joblib"], []], ids=["joblib", "serial"])
def test_the_headline_command(installed, tmp_path, launcher):
    words = ["map=warehouse", "partition=7x5", "-m", "agents=100,500,900", *launcher]
    sweep = run(installed / "hmapp", tmp_path, *words)
    assert [result["status"] for result in sweep.results] == ["solved"] * 3
    assert "warning" not in sweep.err.lower()
    assert (tmp_path / "outputs/mlflow.db").exists()


def test_the_lifelong_command(installed, tmp_path):
    words = "problem=lifelong map=warehouse steps=60 -m solver=pibt,rhcr,hmapp_plus agents=200"
    sweep = run(installed / "hmapp", tmp_path, *words.split(), "step_work=50000")
    assert [result["throughput"] > 0 for result in sweep.results] == [True] * 3
    assert sweep.files("throughput.png")


@pytest.mark.parametrize("page", STANDALONE, ids=lambda page: page.stem)
def test_a_tutorial_begins_without_a_checkout(installed, tmp_path, page):
    save_named_files(tmp_path, page)
    if commands := blocks(page, "sh"):
        program, *words = shlex.split(commands[0].replace("\\\n", ""))
        (result,) = run(installed / program, tmp_path, *words).results
        assert result["status"] == "solved"
    else:
        done = run(installed / "python", tmp_path, "-c", "\n".join(blocks(page, "python")))
        assert done.out.endswith("finished: [0, 1, 2, 3, 4, 5]\n")


@pytest.mark.parametrize("name", QUICK)
def test_a_named_experiment(installed, tmp_path, name, request):
    """With few agents, since their own take minutes."""
    if name in ("coverage_quick", "pogema_quick", "robot_runners_quick"):  # no generated maps
        request.getfixturevalue("data")
    small = ["agents=20", "seed=0", "refine=0", "steps=10", "time_limit=120", "tracking=none"]
    sweep = run(installed / "hmapp", tmp_path, "-m", f"experiment={name}", *small)
    assert {result["status"] for result in sweep.results} == {"solved"}


def test_a_missing_extra_is_named(installed, tmp_path):
    words = [installed / "hmapp", "-m", "hydra/launcher=submitit_slurm"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "pip install '.[slurm]'" in done.stderr) == (2, True)
