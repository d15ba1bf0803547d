"""The Hydra plugins through which hmapp runs its sweeps.

Hydra takes plugins only from this namespace, and imports it for every Hydra program on the
computer, so nothing of hmapp is loaded until a sweep starts.
"""

from collections.abc import Sequence
from typing import Any

from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn
from hydra.plugins.launcher import Launcher
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


class HmappSweeper(Sweeper):
    """Runs every sweep. If the user has chosen another sweeper, that is its option `wrapped`."""

    def __init__(self, **options: Any) -> None:
        self._options = options

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._context = hydra_context
        self._config = config

    def sweep(self, arguments: list[str]) -> None:
        from hmapp.lab.exit_codes import INTERRUPTED_SWEEP
        from hmapp.lab.sweeps.other_sweepers import run_other_sweeper
        from hmapp.lab.sweeps.plan import JobConfigs, SweepConfig
        from hmapp.lab.sweeps.run import run_sweep

        configs = JobConfigs(self._config, self._context.config_loader)

        def new_launcher(task: TaskFunction) -> Launcher:
            return Plugins.instance().instantiate_launcher(self._context, task, self._config)

        try:
            if "wrapped" in self._options:
                run_other_sweeper(configs, self._context, new_launcher, arguments)
            else:
                run_sweep(configs, new_launcher, SweepConfig(**self._options), arguments)
        except KeyboardInterrupt:
            raise SystemExit(INTERRUPTED_SWEEP) from None


class RelayLauncher(Launcher):
    """The launcher that another sweeper is given. Its task function takes whole batches."""

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._launch = task_function

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> Sequence[JobReturn]:
        return self._launch(job_overrides)
