import shutil
import sys
from dataclasses import dataclass

import hydra
import pytest
from omegaconf import OmegaConf

from hmapp.choices import SOLVER_GROUPS
from hmapp.lab.jobs.setup import check_config
from hmapp.lab.options.loosening import keep_a_given_w
from hmapp.lab.options.schema import register_schema
from hmapp.library.catalogue import build_solver, choices
from hmapp.solvers.hmapp_plus import HmappPlus
from tests.commands import ROOT

LINES = [
    *(f"solver={name}" for name in choices("solver") if name != "external"),
    "solver=hmapp partition=3x4 partitioner=rectangular regional=cbs capacity=0 solver.patience=7",
    "solver=hmapp high_level=congestion high_level.toll=3 recovery=local recovery.rounds=2",
    "solver=hmapp_plus w=1.5 regional.node_limit=9 search.bypass=false solver.effort=5",
    "solver=hmapp_plus high_level=random_shortest solver.hierarchy.patience=4",
    "solver=ecbs objective=makespan seed=4 time_limit=3 refine=1 threads=2 search.memory_gb=1",
    "solver=eecbs w=1.05 objective=makespan search.flex=false search.joint_search=false",
    "solver=hmapp high_level=abstract",
    "solver=sdp w=1.5 recovery.rounds=2",
]


def compose(words, folder=ROOT / "conf"):
    register_schema()
    with hydra.initialize_config_dir(str(folder), version_base="1.3"):
        return hydra.compose("config", ["map=file", "map.path=unread", "tracking=none", *words])


@pytest.mark.parametrize("name", [name for name in choices("solver") if name != "external"])
def test_a_top_level_option_reaches_each_solver_that_has_it(name):
    config = compose([f"solver={name}"])
    node = OmegaConf.to_container(config.solver)
    shared = node.keys() & {*config, *config.search} - ({"w"} if name == "cbs" else set())
    assert [key for key in shared if not str(node[key]).startswith("${")] == []


@pytest.mark.parametrize("line", LINES)
def test_the_library_builds_what_the_command_builds(line):
    config, options = compose(line.split()), {}
    for key, value in (word.split("=") for word in line.split()):
        node = config
        for part in key.split("."):
            node = node[part]
        options[part] = value if key in SOLVER_GROUPS else node
    keep_a_given_w(config)
    setup = check_config(config, name := options.pop("solver"))
    assert build_solver(name, options) == (setup.solver, setup.settings)


def test_an_external_program_gets_the_same_arguments():
    config = compose(["solver=external"])
    solver, _ = build_solver("external", {"program": sys.executable})
    assert list(solver.arguments) == config.solver.arguments


def test_hmapp_plus_is_the_same_as_a_class_and_as_a_choice():
    assert build_solver("hmapp_plus", {})[0] == HmappPlus()


@dataclass
class Idler:
    w: float = 1.2
    naps: int = 3

    def solve(self, instance, context):
        raise NotImplementedError


def test_a_new_solver_is_one_class_and_one_short_file(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "conf", tmp_path / "conf")
    (tmp_path / "conf/solver/idler.yaml").write_text(f"_target_: {__name__}.Idler\nw: ${{w}}\n")
    for module in ("hmapp.choices", "hmapp.library.catalogue"):
        monkeypatch.setattr(f"{module}.shipped_folder", lambda name: tmp_path / name)
    for words, options in (([], {}), (["solver.naps=5", "w=2"], {"naps": 5, "w": 2})):
        config = compose(["solver=idler", *words], tmp_path / "conf")
        assert check_config(config, "idler").solver == Idler(**options)
        assert build_solver("idler", options)[0] == Idler(**options)
