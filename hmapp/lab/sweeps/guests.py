"""Another Hydra sweeper, such as Optuna's. It chooses the jobs, and they run like any sweep's."""

import contextlib
import copy
from collections import defaultdict
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus
from hydra.types import HydraContext
from omegaconf import DictConfig, flag_override

from hmapp.errors import InputError
from hmapp.lab.jobs.fingerprints import Fingerprints
from hmapp.lab.options.config import GROUPS, WITHOUT_A_TUNER, is_among, override_key, unused_options
from hmapp.lab.records.documents import JobRecord, SweepInfo
from hmapp.lab.sweeps.amendments import relabel
from hmapp.lab.sweeps.engines import NewLauncher
from hmapp.lab.sweeps.folders import keep_finished, name_folders
from hmapp.lab.sweeps.plan import (
    DEFERRED,
    JobConfigs,
    check_job,
    defer_check,
    list_jobs,
    new_sweep,
    settle_job,
    settle_jobs,
    varied_keys,
    warn_of_idle,
)
from hmapp.lab.sweeps.run import SweepRun, exiting_on_ctrl_c, under_way
from hmapp.lab.sweeps.tuning import Aim
from hmapp.lab.terminal import say, warn

_RELAY = "hydra_plugins.hmapp_sweeper.RelayLauncher"
_VERDICT_FILE = "optimization_results.yaml"  # where Hydra's optimising sweepers leave theirs


@exiting_on_ctrl_c()
def host_sweeper(
    config: DictConfig, context: HydraContext, new_launcher: NewLauncher, typed: list[str]
) -> None:
    with flag_override(config, "readonly", False):
        config.hydra.sweeper = config.hydra.sweeper.guest
        aim = Aim.of(config, typed) if _tunes(config.hydra.sweeper) else None
        relayed = copy.deepcopy(config)
        relayed.hydra.launcher = {"_target_": _RELAY}
    _check_storage(config.hydra.sweeper)
    typed = [word.removeprefix(DEFERRED) for word in typed]
    if not aim and "tune_for" in map(override_key, typed):
        warn(f"tune_for has no effect {WITHOUT_A_TUNER}")
    with contextlib.ExitStack() as stack:
        host = _Host(config, context, new_launcher, typed, aim, stack)
        loader = copy.copy(context.config_loader)  # for a sweeper that checks its jobs itself
        loader.load_sweep_config = host.compose  # type: ignore[method-assign]
        guest_context = HydraContext(config_loader=loader, callbacks=context.callbacks)
        try:
            guest = Plugins.instance().instantiate_sweeper(
                hydra_context=guest_context, task_function=host.launch, config=relayed
            )
            guest.sweep(typed)
        except (ValueError, NotImplementedError) as error:
            raise InputError(f"the sweeper cannot go on: {error}") from error
        if (verdict := Path(config.hydra.sweep.dir, _VERDICT_FILE)).exists():
            say(f"\nFor {aim}:\n{verdict.read_text(encoding='utf-8').strip()}")
        warn_of_idle(host.idle)


def _tunes(sweeper: DictConfig) -> bool:
    return not str(sweeper._target_).endswith(".BasicSweeper")


def _check_storage(sweeper: DictConfig) -> None:
    if (
        "optuna" in sweeper._target_
        and sweeper.get("storage")
        and version("optuna").startswith("2.")
    ):
        raise InputError(
            "hydra.sweeper.storage cannot be used: the plugin's Optuna 2 fails on MLflow's "
            "SQLAlchemy 2. With hydra.sweeper.sampler.seed, hmapp resume goes on with a study"
        )


class _Host:
    def __init__(
        self,
        config: DictConfig,
        context: HydraContext,
        new_launcher: NewLauncher,
        typed: list[str],
        aim: Aim | None,
        stack: contextlib.ExitStack,
    ) -> None:
        self._config, self._new_launcher, self._stack = config, new_launcher, stack
        self._configs, self._fingerprints = (
            JobConfigs(config, context.config_loader),
            Fingerprints(),
        )
        self._sweep = new_sweep(typed)
        self._run: SweepRun | None = None
        self._reusable: dict[str | None, list[Path]] = defaultdict(list)
        params = config.hydra.sweeper.get("params") or {}
        space = self._sweep.search_space = [*(f"{k}={v}" for k, v in params.items()), *typed]
        parsed = OverridesParser.create(context.config_loader).parse_overrides(space)
        self._aim, self.idle = aim, {*map(override_key, space)}  # until a job takes them
        self._sweep.varied = [word.key_or_group for word in parsed if word.is_sweep_override()]
        # An option that none of the choices has would otherwise be dropped from every job.
        deferred = [word for word in map(defer_check, space) if word.startswith(DEFERRED)]
        chosen = [word for word in space if override_key(word) in (*GROUPS, "experiment")]
        choices = list_jobs([{}], chosen, context.config_loader)
        settle_jobs(self._configs, [[*job, *deferred] for job in choices])

    def compose(self, master_config: DictConfig, sweep_overrides: Sequence[str]) -> DictConfig:
        return self._configs.of(self._settle(sweep_overrides))

    def _settle(self, overrides: Sequence[str]) -> list[str]:
        return settle_job(self._configs, [defer_check(word) for word in overrides])

    def launch(self, batch: Sequence[Sequence[str]]) -> list[JobReturn]:
        jobs = [self._settle(overrides) for overrides in batch]
        for job in map(self._configs.of, jobs):
            check_job(job)
            if self._aim:
                self._aim.check(job.problem)
            unused = unused_options(job)
            self.idle = {key for key in self.idle if is_among(key, unused)}
        run, sweep = self._run or self._begin(), self._sweep
        places = [self._place(run.folder, job) for job in jobs]
        sweep.varied = list(dict.fromkeys([*sweep.varied, *varied_keys(jobs)]))
        run.run_jobs(jobs)
        scores = (self._aim and self._aim.score(JobRecord.load(place)) for place in places)
        return [
            JobReturn(overrides=job, status=JobStatus.COMPLETED, _return_value=score)
            for job, score in zip(jobs, scores, strict=True)
        ]

    def _begin(self) -> SweepRun:
        """Not before the first jobs are checked, so that a slip leaves nothing behind."""

        def resume(folder: Path, earlier: SweepInfo) -> None:
            for job in keep_finished(folder, earlier, self._sweep):
                self._reusable[self._fingerprints.of_stored(job)].append(job.folder)

        sweep = under_way(self._config, self._configs, self._sweep, self._new_launcher, resume)
        self._run = self._stack.enter_context(sweep)
        return self._run

    def _place(self, folder: Path, job: list[str]) -> Path:
        if finished := self._reusable[self._fingerprints.of(config := self._configs.of(job))]:
            relabel(JobRecord.load(finished[0]), config, self._sweep.varied)
            return finished.pop(0)
        self._sweep.folders += name_folders(self._config, self._configs, [job], self._sweep.folders)
        self._sweep.jobs.append(job)
        return folder / self._sweep.folders[-1]
