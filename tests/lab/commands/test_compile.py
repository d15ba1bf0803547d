import pkgutil
import subprocess
import sys

import pytest

import hmapp as package
from hmapp.choices import shipped_choices
from hmapp.jit import build
from hmapp.jit.entries import entries_of
from hmapp.jit.kernel import Kernel
from hmapp.lab.commands.kernels import _code_of
from tests.commands import SMALL


def entries(*solvers):
    return set(entries_of(code for solver in solvers for code in _code_of(solver)))


def test_every_kernel_belongs_to_some_solver():
    names = (module.name for module in pkgutil.walk_packages(package.__path__, "hmapp."))
    modules = [pkgutil.resolve_name(name) for name in names if ".jit." not in name]
    kernels = {k for module in modules for k in vars(module).values() if isinstance(k, Kernel)}
    found = entries(*shipped_choices("solver"))
    assert kernels == {callee for entry in found for callee in entry.with_callees}


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("hmapp", f"{SMALL} agents=30 high_level=abstract refine=0.01 threads=2"),
        ("hmapp", "map=roadmap map.vertices=60 agents=9 high_level=congestion recovery=local"),
        ("hmapp_plus", f"{SMALL} agents=70 refine=0.05"),
        ("hmapp_plus", f"{SMALL} problem=lifelong steps=3 agents=9 assignment=matching"),
        ("cbs", f"{SMALL} agents=36 time_limit=0.3"),
        ("pibt", f"{SMALL} problem=lifelong steps=3 agents=9"),
        ("sdp", f"{SMALL} agents=20"),
    ],
)
def test_a_job_calls_no_kernel_that_is_left_out(hmapp, monkeypatch, solver, options):
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda self, *a: called.add(self) or call(self, *a))
    hmapp(f"{options} solver={solver}")
    assert len(called) > 2
    assert called <= entries(solver)


def test_it_compiles_what_is_lacking_and_then_has_nothing_to_do(hmapp):
    assert hmapp("compile pibt").code == 0
    assert build.not_compiled(list(entries("pibt"))) == []
    assert "compiled already" in hmapp("compile solver=pibt").out


def test_progress_is_told_up_to_the_last_file(monkeypatch, tmp_path):
    from hmapp.runtime.random_numbers import random_fraction

    monkeypatch.setattr(build.cache, "cache_folder", lambda: tmp_path)
    told = []
    build.compile_all([random_fraction], lambda *counts: told.append(counts))
    assert told == [(1, 3), (2, 3), (3, 3)]


def test_a_cache_that_cannot_take_the_kernels_is_an_error(hmapp, monkeypatch, tmp_path):
    monkeypatch.setattr(build.cache, "cache_folder", lambda: tmp_path / "nowhere")
    monkeypatch.setattr(build.cache, "open_for_writing", lambda: False)
    run = hmapp("compile pibt")
    assert (run.code, "cannot store the kernels in" in run.err) == (1, True)


def test_an_unknown_solver_is_named(hmapp):
    run = hmapp("compile hmapp lacan")
    assert (run.code, run.err) == (2, "error: unknown solver 'lacan'; did you mean lacam?\n")


def test_a_warm_run_loads_nothing_that_it_does_not_need(hmapp, tmp_path):
    hmapp(f"{SMALL} agents=30")
    command = [sys.executable, "-X", "importtime", "-m", "hmapp", *SMALL.split(), "agents=30"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "hydra" in loaded
    assert not loaded & {"numba", "mlflow", "scipy", "matplotlib", "hmapp.formats.recognition"}
    assert "MLflow:  outputs/mlflow.db" in done.stdout
