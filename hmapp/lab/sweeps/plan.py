"""Listing a sweep's jobs, and checking them all before the first one starts."""

import itertools
import re
import time
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import MissingConfigException
from omegaconf import DictConfig, OmegaConf

from hmapp.errors import InputError, UnavailableError
from hmapp.lab.jobs.fingerprints import deciding_options
from hmapp.lab.jobs.inputs import check_benchmark_files
from hmapp.lab.jobs.own_code import loaded_digests
from hmapp.lab.jobs.setup import check_config
from hmapp.lab.options.config import (
    GROUPS,
    OPTIONS,
    WITHOUT_A_TUNER,
    is_among,
    override_key,
    unused_options,
)
from hmapp.lab.options.map_names import check_known, is_map_file, named_map, spell_out
from hmapp.lab.options.messages import unknown_option
from hmapp.lab.records.documents import SweepInfo
from hmapp.lab.terminal import warn

DEFERRED = "++"  # Hydra's "set it, whether or not it exists"
_PLAIN_NUMBER = re.compile(r"(agents|seed)=(0|[1-9][0-9]*)")


@dataclass(frozen=True)
class SweepConfig:
    """The options under hydra.sweeper; conf/hydra/sweeper/hmapp.yaml explains them."""

    params: dict[str, Any] = field(default_factory=dict)
    cases: list[dict[str, Any]] = field(default_factory=list)
    published: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def defer_check(override: str) -> str:
    """Mark an option of a choice, such as solver.window, as one that only some jobs may have.

    Hydra would otherwise check it against the default choice, which the sweep may not even use.
    """
    group, dot, _ = override.partition("=")[0].partition(".")
    return DEFERRED + override if dot and group in GROUPS else override


class JobConfigs:
    """Each job's config, good until the next is asked for.

    Composing takes a twentieth of a second, so jobs that differ only in plain numbers share it.
    """

    def __init__(self, config: DictConfig, loader: ConfigLoader) -> None:
        self._config, self._loader = config, loader
        self._composed: dict[tuple[str, ...], DictConfig] = {}
        self._maps: dict[str, list[str]] = {}

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        return self._loader.load_sweep_config(self._config, list(overrides))

    def spell_out_map(self, override: str) -> list[str]:
        if (name := named_map(override)) is None:
            return [override]
        if override not in self._maps:
            try:
                if not (short := is_map_file(name)):
                    self.of([override])
            except MissingConfigException as error:
                if self._config.hydra.runtime.choices.get("experiment") is None:  # it would skip
                    check_known(name, error.options or ())
                short = True
            self._maps[override] = spell_out(name) if short else [override]
        return self._maps[override]

    def of(self, overrides: Sequence[str]) -> DictConfig:
        if (kind := _kind(overrides)) not in self._composed:
            self._composed[kind] = self.compose(overrides)
        for number in filter(None, map(_PLAIN_NUMBER.fullmatch, overrides)):
            self._composed[kind][number[1]] = int(number[2])
        return self._composed[kind]


def _kind(overrides: Sequence[str]) -> tuple[str, ...]:
    return tuple(override_key(w) if _PLAIN_NUMBER.fullmatch(w) else w for w in overrides)


def new_sweep(typed: Sequence[str]) -> SweepInfo:
    shown = [
        word.removeprefix(DEFERRED)
        for word in typed
        if not override_key(word).startswith(("tracking", "hydra"))
    ]
    return SweepInfo(
        name=" ".join(shown) or "sweep",
        jobs=[],
        varied=[],
        notes=[],
        published=[],
        started=time.time(),
        id=uuid.uuid4().hex,
    )


def varied_keys(jobs: Sequence[list[str]]) -> list[str]:
    settings = [{override_key(word): word for word in job} for job in jobs]
    keys = dict.fromkeys(key for job in settings for key in job)
    return [key for key in keys if len({job.get(key) for job in settings}) > 1]


def plan_sweep(
    configs: JobConfigs, loader: ConfigLoader, options: SweepConfig, typed: list[str]
) -> SweepInfo:
    grids = [options.params | case for case in options.cases or [{}]]
    settled = settle_jobs(configs, list_jobs(grids, typed, loader))
    listed = list({frozenset(job): job for job in settled}.values())
    jobs, skipped = _check_jobs(configs, listed, typed)
    if not jobs:
        raise InputError(next(iter(skipped), "the sweep has no jobs: one of its ranges is empty"))
    notes = [f"Skipped {count} of {len(listed)} jobs: {why}." for why, count in skipped.items()]
    for note in notes:
        warn(note)
    runnable = set(map(frozenset, jobs))
    return replace(
        new_sweep(typed),
        jobs=jobs,
        skipped=[job for job in listed if frozenset(job) not in runnable],
        varied=varied_keys(jobs),
        notes=[*options.notes, *notes],
        published=options.published,
    )


def list_jobs(
    grids: Sequence[Mapping[str, Any]], typed: list[str], loader: ConfigLoader | None = None
) -> list[list[str]]:
    """The overrides of each job in the union of the grids. The command line wins over a grid."""
    parser, jobs = OverridesParser.create(config_loader=loader), {}
    for grid in grids:
        axes: dict[str, list[str]] = {}
        for override in parser.parse_overrides([f"{k}={v}" for k, v in grid.items()] + typed):
            option = (key := override.get_key_element()).removeprefix(DEFERRED)
            if not override.is_sweep_override():
                axes[option] = [f"{key}={override.get_value_element_as_str()}"]
            elif override.is_discrete_sweep():
                axes[option] = [f"{key}={value}" for value in override.sweep_string_iterator()]
            else:
                advice = "list values, use range(), or tune with hydra/sweeper=optuna"
                raise InputError(f"cannot sweep {override.input_line}: {advice}")
        jobs.update({frozenset(job): list(job) for job in itertools.product(*axes.values())})
    return list(jobs.values())


def settle_jobs(configs: JobConfigs, listed: list[list[str]]) -> list[list[str]]:
    """Raises InputError for a deferred option that no job has."""
    jobs = [settle_job(configs, overrides) for overrides in listed]
    deferred = {override_key(w) for job in listed for w in job if w.startswith(DEFERRED)}
    if unknown := deferred - {override_key(word) for job in jobs for word in job}:
        raise InputError(unknown_option(min(unknown), OPTIONS))
    return jobs


def settle_job(configs: JobConfigs, overrides: Sequence[str]) -> list[str]:
    """With its map spelt out, and those of the deferred options that its choices have."""
    overrides = [word for override in overrides for word in configs.spell_out_map(override)]
    choices = tuple(word for word in overrides if override_key(word) in (*GROUPS, "experiment"))

    def applies(word: str) -> bool:
        parent, _, name = override_key(word).rpartition(".")
        node = OmegaConf.select(configs.of(choices), parent)
        return isinstance(node, DictConfig) and name in list(node)

    return [w.removeprefix(DEFERRED) for w in overrides if not w.startswith(DEFERRED) or applies(w)]


def _check_jobs(
    configs: JobConfigs, listed: list[list[str]], typed: list[str]
) -> tuple[list[list[str]], dict[str, int]]:
    """The jobs that can run here, and how many of a named sweep cannot, by reason."""
    jobs: list[list[str]] = []
    skipped: dict[str, int] = {}
    lacking: dict[tuple[str, ...], str | None] = {}
    seen: set[str] = set()
    idle = set(map(override_key, typed))
    for overrides in listed:
        if (kind := _kind(overrides)) not in lacking or not seen.issuperset(overrides):
            job = configs.of(overrides)
            lacking[kind] = _lacking(job)
            seen.update(overrides)
            unused = unused_options(job)
            idle = {key for key in idle if is_among(key, unused)}
        if why := lacking[kind]:
            skipped[why] = skipped.get(why, 0) + 1
        else:
            jobs.append(overrides)
    warn_of_idle(idle if jobs else ())
    if "tune_for" in map(override_key, typed):
        warn(f"tune_for has no effect {WITHOUT_A_TUNER}")
    return jobs, skipped


def warn_of_idle(keys: Iterable[str]) -> None:
    for key in sorted(keys):
        warn(f"{key} has no effect on any solver of this sweep")


def check_job(job: DictConfig) -> None:
    check_config(job, job.hydra.runtime.choices.solver)
    check_benchmark_files(job)
    loaded_digests(deciding_options(job))  # the check has just imported the user's classes


def _lacking(job: DictConfig) -> str | None:
    try:
        check_job(job)
    except UnavailableError as error:
        if job.hydra.runtime.choices.get("experiment") is None:
            raise
        return str(error)
    return None
