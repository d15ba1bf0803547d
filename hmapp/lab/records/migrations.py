"""What a job that an earlier version stored means today. It is worked out when the job is read.

When a `_target_` moves, list its module in `_MOVED_MODULES`. When a new top-level option decides
results, and its default is not None, list the value that earlier jobs ran with in `_ABSENT`.

The functions take the contents of job.json and result.json, and change them in place. Each may be
applied twice, since a job is written anew when it gets another label.
"""

import contextlib
import copy
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from hmapp.choices import LOOSENING_SOLVERS
from hmapp.errors import InputError
from hmapp.lab.options.variants import BODY_OPTIONS, CLASSIC_OPTIONS
from hmapp.lab.records.lead_times import judge_lead_times
from hmapp.lifelong.options import ERROR, LIFELONG, ONE_SHOT
from hmapp.problem.one_shot.instance import STAY
from hmapp.problem.status import Status

Document = dict[str, Any]

_MOVED_MODULES = {
    "hmapp.hierarchy.abstract": "hmapp.hierarchy.routes.abstract",
    "hmapp.hierarchy.congestion": "hmapp.hierarchy.routes.congestion",
    "hmapp.hierarchy.high_level": "hmapp.hierarchy.routes.random_shortest",
    "hmapp.hierarchy.partitioners": "hmapp.hierarchy.partitions.partitioners",
    "hmapp.hierarchy.recovery": "hmapp.hierarchy.regions.recovery",
    "hmapp.hierarchy.regional": "hmapp.hierarchy.regions.ecbs",
    "hmapp.lab.inputs": "hmapp.formats.map_choices",
    "hmapp.problem.generators": "hmapp.problem.maps.generators",
    "hmapp.problem.graph_generators": "hmapp.problem.maps.graph_generators",
}
# For each kind of problem, what an option stood for before it existed.
_ABSENT = {ONE_SHOT: {"at_goal": STAY}, LIFELONG: {"on_collision": ERROR}}

_BEFORE_0_5 = ("0.2.", "0.3.", "0.4.")
_DEFAULT_W = 1.2  # of those versions
_TOO_MANY_AGENTS = re.compile(r"agents(=[0-9]+ is| are) too many")
_NOT_IN_FINGERPRINT_OF_0_2 = ("pictures", "replay", "tracking", "peers")


def migrate_job(folder: Path, info: Document, result: Document) -> None:
    _add_absent(info["parameters"])
    if options := info.get("options", {}):  # see `config_of_0_2` for a job without them
        _add_absent(options)
        _move_targets(options)
    _note_classic_rules(info)
    _note_point_robots(info["parameters"])
    if info["parameters"]["problem"] == LIFELONG:
        info["parameters"].setdefault("battery", "none")  # among the `options`, absent is none
    if not str(info.get("versions", {}).get("hmapp")).startswith(_BEFORE_0_5):
        return
    if key := _keep_a_given_w(options, info.get("overridden", [])):
        info["parameters"][key] = False
    _note_real_time(info)
    _migrate_status(info, result)
    if result.get("soc") is not None and result.get("soc_lower_bound") is not None:
        result["sum_of_delays"] = result["soc"] - result["soc_lower_bound"]
    stats = result.get("stats", {})
    if "grace_seconds" in stats and "lead_time_target" not in stats:
        stats.pop("keeps_up", None)  # it was judged by the backlog at the end
        with contextlib.suppress(InputError):  # without its tasks.csv, there is no verdict
            judge_lead_times(folder, stats, None)


def config_of_0_2(folder: Path, overridden: Collection[str]) -> tuple[Document, Document] | None:
    """Version 0.2 stored no options in job.json, so read them from Hydra's record, if it is there.

    Returns them twice: as they went into the job's fingerprint then, and as they are written today.
    """
    # Only a resumed sweep needs this, and the upload process starts sooner without.
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    for path in folder.glob("*/config.yaml"):  # in .hydra, by default
        with contextlib.suppress(OSError, ValueError, YAMLError, OmegaConfBaseException):
            config: Any = OmegaConf.load(path)
            config.tracking = None  # it may refer to variables that are no longer set
            whole: Any = OmegaConf.to_container(config, resolve=True)
            then = {key: whole[key] for key in whole if key not in _NOT_IN_FINGERPRINT_OF_0_2}
            today = copy.deepcopy(then)
            _add_absent(today)
            _move_targets(today)
            _keep_a_given_w(today, overridden)
            return then, today
    return None


def _add_absent(options: Document) -> None:
    for key, value in _ABSENT[options.setdefault("problem", ONE_SHOT)].items():
        options.setdefault(key, value)


def _move_targets(node: object) -> None:
    if isinstance(node, dict):
        module, _, name = str(node.get("_target_")).rpartition(".")
        if module in _MOVED_MODULES:
            node["_target_"] = f"{_MOVED_MODULES[module]}.{name}"
        node = list(node.values())
    if isinstance(node, list):
        for part in node:
            _move_targets(part)


def _keep_a_given_w(options: Document, overridden: Collection[str]) -> str | None:
    """Restarts could raise a w that the user gave. The same command now stands for loosen=false.

    Returns the option's name if it was changed. Reports take care of the jobs whose w did grow.
    """
    solver = options.get("solver") or {}
    key = "solver.hierarchy.loosen" if "hierarchy" in solver else "solver.loosen"
    solver = solver.get("hierarchy", solver)
    if not isinstance(solver, dict) or solver.get("_target_") not in LOOSENING_SOLVERS:
        return None
    w = (solver.get("regional") or {}).get("w", 1)
    is_w_given = w != _DEFAULT_W or "w" in overridden or "regional.w" in overridden
    if w == 1 or not is_w_given or key in overridden:
        return None
    solver["loosen"] = False
    return key


def _note_classic_rules(info: Document) -> None:
    """A one-shot job was classic until `goals` came, whatever `motion` or `speed` it was given.

    With these parameters, it is in one series with today's classic jobs.
    """
    parameters = info["parameters"]
    if parameters["problem"] == ONE_SHOT and "goals" not in parameters:
        parameters |= CLASSIC_OPTIONS
        still_idle = [*BODY_OPTIONS, "on_collision"]
        info["unused"] = [
            key for key in info.get("unused", ()) if key not in CLASSIC_OPTIONS
        ] + still_idle


def _note_point_robots(parameters: Document) -> None:
    """Robots were points until `robot_length` came, and `robot_width` only asked for a warning.

    Such a job keeps its fingerprint, so it is not run again. Its width of 0 keeps it apart from
    robots with bodies in a report.
    """
    if parameters.get("speed") is not None and "robot_length" not in parameters:
        parameters["robot_width"] = 0


def _note_real_time(info: Document) -> None:
    """Every run in steps was in real time. Reports keep such runs apart from those that are not."""
    parameters = info["parameters"]
    if parameters["problem"] == LIFELONG and parameters.get("speed") is None:
        parameters["real_time"] = True


def _migrate_status(info: Document, result: Document) -> None:
    if result["status"] == Status.SOLVED and result.get("stalled_since") is not None:
        result["status"] = Status.STALLED
        result["reason"] = result["stats"].get("stall")
    if info.get("bad_input") and _TOO_MANY_AGENTS.search(result.get("reason") or ""):
        result["status"] = Status.SKIPPED
