"""Listing a sweep's jobs, and checking them all before the first one starts.

An option such as `solver.window` belongs to one choice of `solver`, which only some of the jobs may
have. Such an override is *deferred*: it gets past Hydra's own check, and later goes only to the
jobs that have the option.
"""

import itertools
import math
import re
import time
import uuid
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import MissingConfigException
from omegaconf import DictConfig, OmegaConf

from hmapp.errors import InputError, LimitError, UnavailableError
from hmapp.lab.jobs.fingerprints import deciding_options
from hmapp.lab.jobs.inputs import check_benchmark_files
from hmapp.lab.jobs.own_code import loaded_digests
from hmapp.lab.jobs.setup import check_config
from hmapp.lab.options.config import (
    GROUPS,
    WITHOUT_A_TUNER,
    is_among,
    override_key,
    unused_options,
)
from hmapp.lab.options.loosening import keep_a_given_w
from hmapp.lab.options.map_names import check_known, is_map_file, named_map, spell_out
from hmapp.lab.options.messages import unknown_option
from hmapp.lab.records.documents import SweepInfo
from hmapp.lab.records.ladders import ladders
from hmapp.lab.sweeps.replication import with_default_seeds
from hmapp.lab.terminal import warn

DEFERRED = "++"  # Hydra's "set it, whether or not it exists"
_MOST_JOBS = 1_000_000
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
    """Composes the config of each job of a sweep.

    Composing takes a twentieth of a second, so jobs that differ only in `agents` and `seed` share
    one config.
    """

    def __init__(self, master: DictConfig, loader: ConfigLoader) -> None:
        self.master = master  # the config of the sweep as a whole
        self.loader = loader
        self._composed: dict[tuple[str, ...], DictConfig] = {}
        self._spelt_out: dict[str, list[str]] = {}  # by the override that names a map

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        config = self.loader.load_sweep_config(self.master, list(overrides))
        keep_a_given_w(config)
        return config

    def spell_out_map(self, override: str) -> list[str]:
        """Return the options that `map=FILE` or `map=BENCHMARK` stands for, or the override."""
        if (name := named_map(override)) is None:
            return [override]
        if override not in self._spelt_out:
            is_short = is_map_file(name)
            try:
                if not is_short:
                    self.of([override])  # only Hydra knows whether it is one of its choices
            except MissingConfigException as error:
                if not _is_named_sweep(self.master):  # which would skip the jobs of a missing map
                    check_known(name, error.options or ())
                is_short = True
            self._spelt_out[override] = spell_out(name) if is_short else [override]
        return self._spelt_out[override]

    def of(self, overrides: Sequence[str]) -> DictConfig:
        """Return the job's config. The next call may change it, so it must not be kept."""
        if (key := _config_key(overrides)) not in self._composed:
            self._composed[key] = self.compose(overrides)
        for match in filter(None, map(_PLAIN_NUMBER.fullmatch, overrides)):
            self._composed[key][match[1]] = int(match[2])
        return self._composed[key]


def _config_key(overrides: Sequence[str]) -> tuple[str, ...]:
    """Return what jobs that can share a config have in common: all but their agents and seed."""
    return tuple(override_key(w) if _PLAIN_NUMBER.fullmatch(w) else w for w in overrides)


def _is_named_sweep(config: DictConfig) -> bool:
    return config.hydra.runtime.choices.get("experiment") is not None


def new_sweep(typed: Sequence[str]) -> SweepInfo:
    """Return the record of a sweep that has no jobs yet, named after what was typed."""
    shown = [word for word in typed if not override_key(word).startswith(("tracking", "hydra"))]
    return SweepInfo(
        name=" ".join(word.removeprefix(DEFERRED) for word in shown) or "sweep",
        jobs=[],
        varied=[],
        notes=[],
        published=[],
        started=time.time(),
        id=uuid.uuid4().hex,
    )


def varied_keys(jobs: Sequence[list[str]]) -> list[str]:
    """Return the options whose overrides differ among the jobs."""
    settings = [{override_key(word): word for word in job} for job in jobs]
    keys = dict.fromkeys(key for job in settings for key in job)
    return [key for key in keys if len({job.get(key) for job in settings}) > 1]


def plan_sweep(
    configs: JobConfigs, options: SweepConfig, typed: list[str], *, may_add_seeds: bool = True
) -> SweepInfo:
    """List and check the sweep's jobs. Raises InputError if one is wrong, or if none can run."""
    grids = [options.params | case for case in options.cases or [{}]]
    resolved = resolve_jobs(configs, list_jobs(grids, typed, configs.loader))
    listed = list({frozenset(job): job for job in resolved}.values())  # without duplicates
    jobs, skipped = _check_jobs(configs, listed, typed)
    if not jobs:
        raise InputError(next(iter(skipped), "the sweep has no jobs: one of its ranges is empty"))
    notes = [f"Skipped {count} of {len(listed)} jobs: {why}." for why, count in skipped.items()]
    for note in notes:
        warn(note)
    runnable = set(map(frozenset, jobs))
    if may_add_seeds:
        jobs = with_default_seeds(jobs, configs.of)
    return replace(
        new_sweep(typed),
        jobs=jobs,
        skipped=[job for job in listed if frozenset(job) not in runnable],
        varied=varied_keys(jobs),
        notes=[*options.notes, *notes],
        published=options.published,
        until_failure=_goes_until_failure(configs, jobs),
        may_add_seeds=may_add_seeds,
    )


def _goes_until_failure(configs: JobConfigs, jobs: Sequence[list[str]]) -> bool:
    """Return the jobs' `until_failure`. Raises InputError unless they all agree."""
    one_of_each = {_config_key(job): job for job in jobs}.values()
    choices = {configs.of(job).until_failure for job in one_of_each}
    if len(choices) > 1:
        raise InputError("until_failure holds for a whole sweep: give it one value")
    if True in choices:
        ladders(jobs)  # it raises if a job has no number of agents
    return True in choices


def list_jobs(
    grids: Sequence[Mapping[str, Any]], typed: list[str], loader: ConfigLoader | None = None
) -> list[list[str]]:
    """Return the overrides of each job of the grids. The command line wins over a grid.

    A grid maps options to their values, as in {"agents": "10,20"}, and has every combination.
    """
    parser = OverridesParser.create(config_loader=loader)
    jobs: dict[frozenset[str], list[str]] = {}
    for grid in grids:
        axes: dict[str, list[str]] = {}
        for override in parser.parse_overrides([f"{k}={v}" for k, v in grid.items()] + typed):
            key = override.get_key_element()
            option = key.removeprefix(DEFERRED)
            if not override.is_sweep_override():
                axes[option] = [f"{key}={override.get_value_element_as_str()}"]
            elif override.is_discrete_sweep():
                values = itertools.islice(override.sweep_string_iterator(), _MOST_JOBS + 1)
                axes[option] = [f"{key}={value}" for value in values]
            else:
                advice = "list values, use range(), or tune with hydra/sweeper=optuna"
                raise InputError(f"cannot sweep {override.input_line}: {advice}")
        if len(jobs) + math.prod(map(len, axes.values())) > _MOST_JOBS:
            raise LimitError(f"the sweep is past the limit of {_MOST_JOBS:,} jobs")
        jobs.update({frozenset(job): list(job) for job in itertools.product(*axes.values())})
    return list(jobs.values())


def choices_among(overrides: Sequence[str]) -> list[str]:
    """Return the overrides that choose one of Hydra's YAML files, such as solver=ecbs."""
    return [word for word in overrides if override_key(word) in (*GROUPS, "experiment")]


def resolve_jobs(configs: JobConfigs, listed: list[list[str]]) -> list[list[str]]:
    """Resolve each job. Raises InputError for a deferred option that none of them has."""
    jobs = [resolve_job(configs, overrides) for overrides in listed]
    deferred = {override_key(w) for job in listed for w in job if w.startswith(DEFERRED)}
    if unknown := deferred - {override_key(word) for job in jobs for word in job}:
        raise InputError(unknown_option(min(unknown)))
    return jobs


def resolve_job(configs: JobConfigs, overrides: Sequence[str]) -> list[str]:
    """Spell out the job's map, and drop the deferred options that its choices do not have."""
    overrides = [word for override in overrides for word in configs.spell_out_map(override)]
    choices = choices_among(overrides)

    def applies(word: str) -> bool:
        parent, _, name = override_key(word).rpartition(".")
        node = OmegaConf.select(configs.of(choices), parent)
        return isinstance(node, DictConfig) and name in list(node)

    return [w.removeprefix(DEFERRED) for w in overrides if not w.startswith(DEFERRED) or applies(w)]


def _check_jobs(
    configs: JobConfigs, listed: list[list[str]], typed: list[str]
) -> tuple[list[list[str]], Counter[str]]:
    """Return the jobs that can run here, and how many of a named sweep cannot, by reason."""
    jobs = []
    skipped = Counter[str]()
    reasons: dict[tuple[str, ...], str | None] = {}  # why the jobs of a config cannot run
    checked_words: set[str] = set()
    unused_keys = set(map(override_key, typed))
    for overrides in listed:
        key = _config_key(overrides)
        # Checking is slow, so it is done once for each config, and once for each number.
        if key not in reasons or not checked_words.issuperset(overrides):
            job = configs.of(overrides)
            reasons[key] = _why_unavailable(job)
            checked_words.update(overrides)
            unused_keys = unused_among(unused_keys, job)
        if why := reasons[key]:
            skipped[why] += 1
        else:
            jobs.append(overrides)
    if jobs:
        warn_of_unused(unused_keys)
    warn_of_tune_for(typed)
    return jobs, skipped


def unused_among(keys: Iterable[str], job: DictConfig) -> set[str]:
    """Return those of the options that have no effect on this job."""
    unused = unused_options(job)
    return {key for key in keys if is_among(key, unused)}


def warn_of_tune_for(typed: Sequence[str]) -> None:
    """Warn if `tune_for` was typed. It is called for sweeps that tune nothing."""
    if "tune_for" in map(override_key, typed):
        warn(f"tune_for has no effect {WITHOUT_A_TUNER}")


def warn_of_unused(keys: Iterable[str]) -> None:
    for key in sorted(keys):
        warn(f"{key} has no effect on any solver of this sweep")


def check_job(job: DictConfig) -> None:
    """Raise what the job would raise for a wrong option or a missing benchmark file."""
    check_config(job, job.hydra.runtime.choices.solver)
    check_benchmark_files(job)
    loaded_digests(deciding_options(job))  # the check has just imported the user's classes


def _why_unavailable(job: DictConfig) -> str | None:
    """Check the job. If it is of a named sweep and lacks a file or a program, return why."""
    try:
        check_job(job)
    except UnavailableError as error:
        if not _is_named_sweep(job):
            raise
        return str(error)
    return None
