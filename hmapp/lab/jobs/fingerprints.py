"""What decides a job's result: some of its options, and the contents of its input files.

A job stores both. A resumed sweep works out a stored job's fingerprint anew, with today's classes,
so a class may move, or gain an option with a default.
"""

import contextlib
import dataclasses
import functools
import hashlib
import inspect
import json
from typing import Any, cast

from hydra.utils import get_object
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from hmapp.errors import InputError
from hmapp.formats.benchmarks import benchmark_scenario
from hmapp.formats.instances import read_agents, read_map
from hmapp.lab.inputs import Options
from hmapp.lab.jobs.inputs import input_files, load_instance, task_file
from hmapp.lab.jobs.own_code import changed_since, file_digest
from hmapp.lab.options.config import LIFELONG_OPTIONS, OUTPUT_OPTIONS, flat_parameters, is_part_of
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.records.job_files import MAP_FILE, SCENARIO_FILE
from hmapp.lifelong.options import ERROR, ONE_SHOT

# Every other option reaches the result through these, or not at all. Each has the value that a job
# from before the option's time stands for.
DECIDING_OPTIONS = {
    "map": None,
    "solver": None,
    "scenario": None,
    "agents": None,
    "at_goal": "stay",
    "seed": 0,
    "time_limit": 120,
    "refine": 0,
    "threads": 1,
    "search.memory_gb": 4,
    "problem": ONE_SHOT,
}
_BEFORE = DECIDING_OPTIONS | {"on_collision": ERROR}  # with those of a lifelong job
# The fingerprint of a job that stores no options is a digest of all but these, and of its files.
_LEFT_OUT_OF_DIGEST = ("pictures", "replay", "tracking", "peers")
_OUTDATED = "outdated"


class Fingerprints:
    """Reads each file once, however many jobs use it."""

    def __init__(self) -> None:
        self._contents: dict[str, list[str]] = {}

    def of(self, config: DictConfig) -> str:
        return fingerprint(deciding_options(config), self.contents(config))

    def of_stored(self, job: JobRecord) -> str | None:
        """None if the job has neither its options nor Hydra's record of them."""
        if changed_since(job.info.code_digests, job.info.options):
            return _OUTDATED
        if job.info.options:
            return fingerprint(job.info.options, job.info.input_digests)
        for path in job.folder.glob("*/config.yaml"):  # in .hydra, by default
            with contextlib.suppress(OSError, ValueError, YAMLError, OmegaConfBaseException):
                config = cast(DictConfig, OmegaConf.load(path))
                options = {k: _resolved(config[k]) for k in config if k not in _LEFT_OUT_OF_DIGEST}
                same_files = digest([options, self.contents(config)]) == job.info.fingerprint
                return self.of(config) if same_files else job.info.fingerprint
        return None

    def contents(self, options: Options) -> list[str]:
        solver = options["solver"]
        files = [options["scenario"], solver.get("program"), task_file(options)]
        sources = digest([_resolved(options["map"]), *files])
        if sources not in self._contents:
            try:
                self._contents[sources] = [file_digest(path) for path in input_files(options)]
            except (InputError, OSError):  # for the job itself to report
                self._contents[sources] = []
        return self._contents[sources]


def looks_like(job: JobRecord, config: DictConfig) -> bool:
    """For a job whose fingerprint cannot be told: whether it shows these options and instance."""
    stored, now = job.info.parameters, flat_parameters(config, config.hydra.runtime.choices)
    keys = stored.keys() - {"agents", *OUTPUT_OPTIONS}
    # A peer's path counts as solver.program, for the jobs that run it.
    if any(stored[key] != now.get(key) for key in keys if not is_part_of(key, "peers")):
        return False
    if stored.get("at_goal", "stay") != config.at_goal or config.problem != ONE_SHOT:
        return False
    try:
        then = read_agents(job.folder / SCENARIO_FILE, read_map(job.folder / MAP_FILE))
        today = load_instance(config)
    except InputError:
        return False
    return then.has_the_places_of(today)


def deciding_options(config: DictConfig) -> dict[str, Any]:
    is_lifelong = config.get("problem", ONE_SHOT) != ONE_SHOT
    options = {
        key: _resolved(OmegaConf.select(config, key, default=_BEFORE.get(key)))
        for key in (*DECIDING_OPTIONS, *LIFELONG_OPTIONS * is_lifelong)
    }
    if is_lifelong:
        _spell_as_before(options, config)
    options["map"].pop("partition", None)  # a default for the option of that name
    options["scenario"] = benchmark_scenario(options["scenario"]) or options["scenario"]
    return options


def _spell_as_before(options: dict[str, Any], config: DictConfig) -> None:
    """What has a meaning only for orders must not change the fingerprints of other jobs."""
    options["tasks"] = {k: v for k, v in options["tasks"].items() if v is not None or k == "file"}
    if options["tasks"].pop("in_turn", None):
        from hmapp.lab.jobs.lifelong_inputs import has_orders  # most jobs start sooner without

        options["tasks"] |= {"in_turn": True} if has_orders(config) else {}


def fingerprint(options: dict[str, Any], contents: list[str]) -> str:
    values = {key: _essence(value) for key, value in options.items()}
    return digest([{k: v for k, v in values.items() if v != _BEFORE.get(k)}, contents])


def _essence(value: Any) -> Any:
    """The same for all ways of writing one value, or one call of a `_target_`."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        given = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return _call(type(value), given)
    if isinstance(value, dict):
        given = {key: item for key, item in value.items() if key != "_target_"}
        if target := _load(str(value.get("_target_", ""))):
            return _call(target, given)
        return {key: _essence(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_essence(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _call(target: Any, given: dict[str, Any]) -> dict[str, Any]:
    defaults, idle = _parameters(target)
    values = {key: _essence(item) for key, item in given.items() if key not in idle}
    module, name = getattr(target, "__module__", ""), getattr(target, "__qualname__", repr(target))
    return {
        "_target_": name if module.startswith("hmapp.") else f"{module}.{name}",
        **{key: item for key, item in values.items() if (key, item) not in defaults.items()},
    }


@functools.cache
def _parameters(target: Any) -> tuple[dict[str, Any], set[str]]:
    """Their defaults, and those that the class itself leaves out of comparisons."""
    defaults, fields = {}, dataclasses.fields(target) if dataclasses.is_dataclass(target) else ()
    with contextlib.suppress(TypeError, ValueError):  # not all that is callable has a signature
        parameters = inspect.signature(target).parameters.values()
        defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
    defaults |= {f.name: f.default_factory() for f in fields if callable(f.default_factory)}
    return _essence(defaults), {field.name for field in fields if not field.compare}


def _load(target: str) -> Any:
    with contextlib.suppress(Exception):  # for the job itself to report
        return get_object(target) if target else None
    return None


def digest(value: Any) -> str:
    text = json.dumps(_resolved(value), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def _resolved(value: Any) -> Any:
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value
