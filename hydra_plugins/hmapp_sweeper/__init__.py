"""Hydra's door to hmapp's sweeps.

Hydra takes sweepers only from this namespace, and imports it for every Hydra program on the
computer, so nothing of hmapp is loaded until a sweep starts.
"""

from typing import Any

from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


class HmappSweeper(Sweeper):
    def __init__(self, **options: Any) -> None:
        self._options = options

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._context, self._config = hydra_context, config

    def sweep(self, arguments: list[str]) -> None:
        from hmapp.lab.sweeps.plan import SweepConfig
        from hmapp.lab.sweeps.run import run_sweep

        context, config = self._context, self._config
        run_sweep(
            config,
            context.config_loader,
            lambda task: Plugins.instance().instantiate_launcher(context, task, config),
            SweepConfig(**self._options),
            arguments,
        )
