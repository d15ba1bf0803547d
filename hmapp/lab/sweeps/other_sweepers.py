"""Running another Hydra sweeper, such as Optuna's, inside one of hmapp's sweeps.

The other sweeper chooses the jobs. Its launcher is replaced by a relay, which hands each batch to
`_GrowingSweep.launch`. So the jobs are checked, stored, resumed and reported like any sweep's.
"""

import contextlib
import copy
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus
from hydra.types import HydraContext
from omegaconf import DictConfig, flag_override

from hmapp.errors import InputError
from hmapp.lab.jobs.fingerprints import Fingerprints
from hmapp.lab.options.config import override_key
from hmapp.lab.records.documents import JobRecord, SweepInfo
from hmapp.lab.sweeps import plan
from hmapp.lab.sweeps.amendments import relabel
from hmapp.lab.sweeps.folders import keep_finished, name_folders
from hmapp.lab.sweeps.launchers import NewLauncher
from hmapp.lab.sweeps.plan import DEFERRED, JobConfigs
from hmapp.lab.sweeps.run import SweepRun, running_sweep
from hmapp.lab.sweeps.tuning import TuningTarget
from hmapp.lab.terminal import say

_RELAY = "hydra_plugins.hmapp_sweeper.RelayLauncher"
_BEST_FILE = "optimization_results.yaml"  # where Hydra's tuning sweepers leave the best options


def run_other_sweeper(
    configs: JobConfigs, context: HydraContext, new_launcher: NewLauncher, typed: list[str]
) -> None:
    """Run the sweeper that the start-up callback has put under `hydra.sweeper.wrapped`."""
    config = configs.master
    with flag_override(config, "readonly", False):
        config.hydra.sweeper = config.hydra.sweeper.wrapped
        tunes = not str(config.hydra.sweeper._target_).endswith(".BasicSweeper")
        target = TuningTarget.of(config, typed) if tunes else None
        relayed = copy.deepcopy(config)
        relayed.hydra.launcher = {"_target_": _RELAY}
    _check_storage(config.hydra.sweeper)
    typed = [word.removeprefix(DEFERRED) for word in typed]
    if not tunes:
        plan.warn_of_tune_for(typed)
    with contextlib.ExitStack() as stack:
        sweep = _GrowingSweep(configs, new_launcher, typed, target, stack)
        loader = copy.copy(configs.loader)  # for a sweeper that checks its jobs itself
        loader.load_sweep_config = sweep.compose  # type: ignore[method-assign]
        context = HydraContext(config_loader=loader, callbacks=context.callbacks)
        try:
            Plugins.instance().instantiate_sweeper(
                hydra_context=context, task_function=sweep.launch, config=relayed
            ).sweep(typed)
        except (ValueError, NotImplementedError) as error:
            raise InputError(f"the sweeper cannot go on: {error}") from error
        if (best := Path(config.hydra.sweep.dir, _BEST_FILE)).exists():
            say(f"\nFor {target}:\n{best.read_text(encoding='utf-8').strip()}")
        plan.warn_of_unused(sweep.unused_keys)


def _check_storage(sweeper: DictConfig) -> None:
    has_storage = "optuna" in sweeper._target_ and sweeper.get("storage")
    if has_storage and version("optuna").startswith("2."):
        raise InputError(
            "hydra.sweeper.storage cannot be used: the plugin's Optuna 2 fails on MLflow's "
            "SQLAlchemy 2. With hydra.sweeper.sampler.seed, hmapp resume goes on with a study"
        )


@dataclass
class _GrowingSweep:
    """A sweep that gains jobs as the other sweeper asks for them."""

    configs: JobConfigs
    new_launcher: NewLauncher
    typed: list[str]
    target: TuningTarget | None  # None if the sweeper needs no scores
    stack: contextlib.ExitStack  # the sweep ends, with its report, when this closes

    def __post_init__(self) -> None:
        self._fingerprints = Fingerprints()
        self._run: SweepRun | None = None
        self._reusable: dict[str | None, list[Path]] = defaultdict(list)  # by fingerprint
        params = self.configs.master.hydra.sweeper.get("params") or {}
        space = [*(f"{key}={values}" for key, values in params.items()), *self.typed]
        parsed = OverridesParser.create(self.configs.loader).parse_overrides(space)
        self._sweep = plan.new_sweep(self.typed)
        self._sweep.search_space = space
        self._sweep.varied = [word.key_or_group for word in parsed if word.is_sweep_override()]
        self.unused_keys = {*map(override_key, space)}  # the options that no job has taken yet
        # An option that none of the choices has would otherwise be dropped from every job.
        deferred = [word for word in map(plan.defer_check, space) if word.startswith(DEFERRED)]
        choices = plan.list_jobs([{}], plan.choices_among(space), self.configs.loader)
        plan.resolve_jobs(self.configs, [[*job, *deferred] for job in choices])

    def compose(self, master_config: DictConfig, sweep_overrides: Sequence[str]) -> DictConfig:
        """Return a job's config. It stands in for Hydra's `ConfigLoader.load_sweep_config`."""
        return self.configs.of(self._resolve(sweep_overrides))

    def _resolve(self, overrides: Sequence[str]) -> list[str]:
        return plan.resolve_job(self.configs, [plan.defer_check(word) for word in overrides])

    def launch(self, batch: Sequence[Sequence[str]]) -> list[JobReturn]:
        """Check and run the jobs that the sweeper has chosen, and return their scores."""
        jobs = [self._resolve(overrides) for overrides in batch]
        for job in map(self.configs.of, jobs):
            plan.check_job(job)
            if job.until_failure:
                advice = "leave hydra/sweeper unset"
                raise InputError(f"until_failure needs hmapp's own sweeper: {advice}")
            if self.target:
                self.target.check(job.problem)
            self.unused_keys = plan.unused_among(self.unused_keys, job)
        if self._run is None:  # only now, so that a mistyped option leaves no folder behind
            running = running_sweep(self.configs, self._sweep, self.new_launcher, self._resume)
            self._run = self.stack.enter_context(running)
        places = [self._reuse_or_add(self._run.folder, job) for job in jobs]
        self._sweep.varied = list(dict.fromkeys([*self._sweep.varied, *plan.varied_keys(jobs)]))
        self._run.run_jobs(jobs)
        scores = (self.target and self.target.score(JobRecord.load(place)) for place in places)
        return [
            JobReturn(overrides=job, status=JobStatus.COMPLETED, _return_value=score)
            for job, score in zip(jobs, scores, strict=True)
        ]

    def _resume(self, folder: Path, earlier: SweepInfo) -> None:
        for job in keep_finished(folder, earlier, self._sweep):
            self._reusable[self._fingerprints.of_stored(job)].append(job.folder)

    def _reuse_or_add(self, folder: Path, job: list[str]) -> Path:
        """Return the folder of a stored result for the job, or else add the job to the sweep."""
        config = self.configs.of(job)
        if finished := self._reusable[self._fingerprints.of(config)]:
            relabel(JobRecord.load(finished[0]), config, self._sweep.varied)
            return finished.pop(0)
        self._sweep.folders += name_folders(self.configs, [job], self._sweep.folders)
        self._sweep.jobs.append(job)
        return folder / self._sweep.folders[-1]
