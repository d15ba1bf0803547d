"""A job's fingerprint is a digest of what decides its result: some options, and its input files.

A job stores those options and the files' digests. A resumed sweep works out each stored job's
fingerprint anew, with today's classes, and keeps the jobs whose fingerprints it asks for. So a
class may gain an option with a default, and nothing runs again.
"""

import contextlib
import dataclasses
import functools
import hashlib
import inspect
import json
from typing import Any

from hydra.utils import get_object
from omegaconf import DictConfig, OmegaConf

from hmapp.errors import InputError
from hmapp.formats.benchmarks import benchmark_scenario
from hmapp.formats.instances import read_agents, read_map
from hmapp.lab.inputs import Options
from hmapp.lab.jobs.inputs import guidance_file, input_files, load_instance, task_file
from hmapp.lab.jobs.own_code import changed_since, file_digest
from hmapp.lab.options.config import (
    LIFELONG_OPTIONS,
    OUTPUT_OPTIONS,
    flat_parameters,
    is_part_of,
    may_collide,
    resolved,
)
from hmapp.lab.options.variants import BODY_OPTIONS, CLASSIC_OPTIONS
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.records.job_files import MAP_FILE, SCENARIO_FILE
from hmapp.lab.records.migrations import config_of_0_2
from hmapp.lifelong.options import ONE_SHOT

# With LIFELONG_OPTIONS, or for a one-shot job with CLASSIC_OPTIONS. Every other option reaches the
# result through these, or not at all.
DECIDING_OPTIONS = (
    *("problem", "map", "scenario", "agents", "at_goal", "seed"),
    *("solver", "time_limit", "refine", "threads", "search.memory_gb"),
)
_OUTDATED = "outdated"  # a fingerprint that no config has


class Fingerprints:
    """Works out fingerprints, and reads each input file once, however many jobs use it."""

    def __init__(self) -> None:
        self._contents: dict[str, list[str]] = {}

    def of(self, config: DictConfig) -> str:
        return fingerprint(deciding_options(config), self.contents(config))

    def of_stored(self, job: JobRecord) -> str | None:
        """A stored job's fingerprint by today's rules, or None if its options are lost."""
        if changed_since(job.info.code_digests, job.info.options):
            return _OUTDATED
        if job.info.options:
            return fingerprint(job.info.options, job.info.input_digests)
        if not (recovered := config_of_0_2(job.folder, job.info.overridden)):
            return None
        then, today = recovered
        has_same_files = digest([then, self.contents(today)]) == job.info.fingerprint
        return self.of(OmegaConf.create(today)) if has_same_files else _OUTDATED

    def contents(self, options: Options) -> list[str]:
        """The digests of the input files that these options name."""
        files = [options["scenario"], options["solver"].get("program"), task_file(options)]
        files.append(guidance_file(options))
        sources = digest([resolved(options["map"]), *files])
        if sources not in self._contents:
            try:
                self._contents[sources] = [file_digest(path) for path in input_files(options)]
            except (InputError, OSError):  # for the job itself to report
                self._contents[sources] = []
        return self._contents[sources]


def looks_like(job: JobRecord, config: DictConfig) -> bool:
    """Whether a job whose options are lost has the parameters and the instance of this config."""
    stored = job.info.parameters
    now = flat_parameters(config, config.hydra.runtime.choices)
    keys = stored.keys() - {"agents", *OUTPUT_OPTIONS}
    # A peer's path counts as solver.program, for the jobs that run it.
    if any(stored[key] != now.get(key) for key in keys if not is_part_of(key, "peers")):
        return False
    try:
        then = read_agents(job.folder / SCENARIO_FILE, read_map(job.folder / MAP_FILE))
        today = load_instance(config)
    except InputError:
        return False
    return then.has_the_places_of(today)


def deciding_options(config: DictConfig) -> dict[str, Any]:
    is_lifelong = config.problem != ONE_SHOT
    keys = (*DECIDING_OPTIONS, *LIFELONG_OPTIONS) if is_lifelong else DECIDING_OPTIONS
    options = {key: resolved(OmegaConf.select(config, key)) for key in keys}
    options["map"].pop("partition", None)  # a default for the option of that name
    options["scenario"] = benchmark_scenario(options["scenario"]) or options["scenario"]
    if is_lifelong:
        from hmapp.lab.jobs.lifelong_inputs import has_orders  # one-shot jobs start sooner without

        if options["tasks"].pop("in_turn", False) and has_orders(config):  # or it has no effect
            options["tasks"]["in_turn"] = True
    return options if is_lifelong else options | _variant_options(config)


def _variant_options(config: DictConfig) -> dict[str, Any]:
    """Return the options in which a one-shot job differs from a classic one, if they have effect.

    So a classic job has the fingerprint that it had before there were any variants.
    """
    given = {key: resolved(OmegaConf.select(config, key)) for key in CLASSIC_OPTIONS}
    options = {
        key: value for key, value in given.items() if value not in (None, CLASSIC_OPTIONS[key])
    }
    if "on_collision" in options and not may_collide(config):
        del options["on_collision"]
    idle = () if "speed" in options else BODY_OPTIONS
    return {key: value for key, value in options.items() if key not in idle}


def fingerprint(options: dict[str, Any], contents: list[str]) -> str:
    tasks = _those_set(options.get("tasks", {}))
    return digest([_essence(_those_set(options) | {"tasks": tasks}), contents])


def _those_set(options: dict[str, Any]) -> dict[str, Any]:
    """An option that is None counts as absent, so that adding such an option reruns nothing."""
    return {key: value for key, value in options.items() if value is not None}


def _essence(value: Any) -> Any:
    """Reduce all ways of writing one value, or one call of a `_target_`, to the same plain data."""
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
    """A call's target, and those of its arguments that differ from their defaults."""
    defaults, idle = _parameters(target)
    values = {key: _essence(item) for key, item in given.items() if key not in idle}
    module = getattr(target, "__module__", "")
    name = getattr(target, "__qualname__", repr(target))
    return {
        "_target_": name if module.startswith("hmapp.") else f"{module}.{name}",
        **{key: item for key, item in values.items() if (key, item) not in defaults.items()},
    }


@functools.cache
def _parameters(target: Any) -> tuple[dict[str, Any], set[str]]:
    """The defaults of a target's parameters, and the fields that it leaves out of comparisons."""
    defaults = {}
    fields = dataclasses.fields(target) if dataclasses.is_dataclass(target) else ()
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
    text = json.dumps(resolved(value), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()
