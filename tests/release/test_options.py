import functools
import inspect
from pathlib import Path

import hydra
import networkx
import numpy as np
import pytest
import yaml
from omegaconf import OmegaConf

import hmapp as library
from hmapp.lab.commands import COMMANDS
from hmapp.lab.jobs.fingerprints import deciding_options, fingerprint
from hmapp.lab.options.config import leaves
from hmapp.lab.options.schema import register_schema
from hmapp.lab.records.migrations import migrate_job
from tests.commands import ROOT

RELEASES = "format_1", "format_1_lifelong", "format_1_plants"
RELEASED = {
    release: yaml.safe_load((ROOT / "tests/data" / release / "options.yaml").read_text())
    for release in RELEASES
}
CHOICES = [(release, choice) for release in RELEASES for choice in RELEASED[release]["choices"]]
ALCOVE = "map=file map.path=alcove.map scenario=alcove.scen"


def released_config(release, choice):
    return RELEASED[release]["defaults"] | RELEASED[release]["choices"][choice]


@functools.cache
def todays_config(choice):
    register_schema()
    with hydra.initialize_config_dir(str(ROOT / "conf"), version_base="1.3"):
        return hydra.compose("config", [choice])


def resolved(config):
    return dict(leaves(OmegaConf.to_container(config, resolve=True)))


@pytest.mark.parametrize(("release", "choice"), CHOICES)
def test_a_choice_keeps_its_options_its_defaults_and_its_fingerprint(tmp_path, release, choice):
    then, today = OmegaConf.create(released_config(release, choice)), todays_config(choice)
    stored = {"parameters": {}, "options": OmegaConf.to_container(then, resolve=True)}
    migrate_job(tmp_path, stored, {})
    then = OmegaConf.create(stored["options"])
    assert resolved(then).items() <= resolved(today).items()
    assert fingerprint(deciding_options(then), []) == fingerprint(deciding_options(today), [])


@pytest.mark.parametrize("sweep", ["", "-m"])
@pytest.mark.parametrize(
    ("group", "target", "todays_module"),
    [
        (
            "partitioner",
            "hierarchy.partitioners.MergedPartitioner",
            "hierarchy.partitions.partitioners",
        ),
        ("regional", "hierarchy.regional.RegionalEcbs", "hierarchy.regions.ecbs"),
        ("map", "problem.generators.empty_grid", "problem.maps.generators"),
        ("map", "lab.inputs.file_grid", "formats.map_choices"),
    ],
)
def test_a_users_file_with_a_moved_target_is_told_the_new_one(
    hmapp, sweep, group, target, todays_module
):
    Path("mine", group).mkdir(parents=True)
    Path("mine", group, "own.yaml").write_text(f"_target_: hmapp.{target}\n")
    run = hmapp(f"{sweep} {group}=own objective=makespan --config-dir mine")
    advice = f"in your file, write _target_: hmapp.{todays_module}.{target.rpartition('.')[2]}"
    assert (run.code, run.err) == (2, f"error: cannot load hmapp.{target}: {advice}\n")


def test_a_users_file_may_leave_options_to_the_class(hmapp):
    Path("mine/solver").mkdir(parents=True)
    Path("mine/solver/own.yaml").write_text(
        "_target_: hmapp.solvers.hmapp.Hmapp\n"
        "partitioner: {_target_: hmapp.hierarchy.partitions.partitioners.MergedPartitioner}\n"
    )
    assert hmapp(f"{ALCOVE} solver=own --config-dir mine").results[0]["soc"] == 12


def test_the_experiments_and_commands_are_all_there():
    experiments = {name for release in RELEASES for name in RELEASED[release]["experiments"]}
    assert experiments <= {path.stem for path in (ROOT / "experiments").iterdir()}
    commands = {"resume", "report", "sync", "ui", "replay", "validate", "convert", "data", "bench"}
    assert commands <= COMMANDS.keys()


@pytest.mark.parametrize(
    ("function", "arguments", "keywords"),
    [
        (library.load, 2, "agents seed"),
        (library.load, 0, "map scenario"),
        (library.load, 1, "at_goal"),
        (library.Instance, 0, "graph starts goals names at_goal"),
        (library.Instance.random, 0, "graph agents seed at_goal"),
        (library.solve, 0, "instance solver"),
        (library.validate, 0, "instance plan"),
        (library.Instance, 0, "blocked starts goals names"),
        (library.Instance.random, 0, "blocked agents seed"),
        (library.Result.save_plan, 1, "path form"),
        (library.Result.save_replay, 1, "path width speed"),
    ],
)
def test_a_released_call_binds(function, arguments, keywords):
    bound = inspect.signature(function).bind(*[0] * arguments, **dict.fromkeys(keywords.split()))
    assert {*keywords.split()} <= bound.arguments.keys()


HIERARCHY = {
    "partition": "1x1", "partitioner": "rectangular", "regional": "ecbs", "capacity": 1, "w": 1.1,
    "objective": "soc", "bypass": True, "target_reasoning": True, "conflict_priorities": True,
    "node_limit": 99, "warm_start": False, "high_level": "congestion", "passes": 1, "opposing": 1,
    "crowding": 0, "region_load": 0, "parked": 1, "toll": 1, "recovery": "local", "rounds": 2,
    "stall_limit": 9, "patience": 3,
}  # fmt: skip
REASONING = (
    "rectangle_reasoning",
    "corridor_reasoning",
    "dependency_heuristic",
    "independence_detection",
    "joint_search",
)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("hmapp", HIERARCHY),
        ("hmapp_plus", HIERARCHY | {"complete_search": True, "effort": 9}),
        ("ecbs", {"w": 1.5, "objective": "makespan", "bypass": False}),
        ("cbs", {"seed": 1, "time_limit": 60, "refine": 0, "threads": 2, "memory_gb": 1}),
        ("castar", {"reorderings": 3}),
        ("whca", {"window": 8, "patience": 9}),
        ("dmapf", {"partition": "1x1", "conflict_limit": 9999, "patience": 9}),
        ("lacam", {"shake": False}),
        ("lns", {"neighbourhood": 2}),
        ("hmapp", {"partitioner": "metis", "high_level": "abstract", "loosen": False}),
        ("hmapp_plus", {"guidance": "global"}),
        ("lacam", {"guidance": "both", "guidance_window": 5}),
        ("cbs", dict.fromkeys(REASONING, False)),
        ("eecbs", {"w": 1.1, "explicit_estimation": False, "flex": False, "restarts": False}),
        ("sdp", {"regional": "cbs", "recovery": "restart"}),
    ],
)
def test_a_released_program(solver, options):
    instance = library.Instance(
        blocked=np.array([[0] * 4, [1] * 4, [0] * 4]),
        starts=[(0, 0), (0, 2)],
        goals=[(3, 0), (3, 2)],
        names="ab",
    )
    result = library.solve(instance, solver, **options)
    figures = result.soc, result.soc_lower_bound, result.makespan, result.moves
    assert (result.status, result.solved, result.reason) == (library.Status.SOLVED, True, None)
    assert (result.solver, result.instance, figures) == (solver, instance, (6, 6, 3, 6))
    assert (result.costs.tolist(), result.positions.shape) == ([3, 3], (4, 2, 2))
    assert result.paths[1].tolist() == [[x, 2] for x in range(4)]
    assert 0 < result.first_plan_seconds <= result.solve_seconds
    assert (instance.agents, instance.names, instance.blocked.shape) == (2, ("a", "b"), (3, 4))


def test_a_released_program_on_a_graph(tmp_path):
    ring = networkx.DiGraph(["ab", "bc", "ca"])
    instance = library.Instance(graph=ring, starts=["b", "c"], goals=["a", "a"], at_goal="leave")
    result = library.solve(instance, "cbs")
    assert [path.tolist() for path in result.paths] == [["b", "c", "a"], ["c", "a"]]
    assert (result.proven_lower_bound, instance.at_goal, len(instance.graph)) == (3, "leave", 3)
    result.save_plan(tmp_path / "paths.json")
    assert library.validate(instance, tmp_path / "paths.json").soc == 3
