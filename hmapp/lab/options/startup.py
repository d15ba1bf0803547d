"""Hydra's callback for the moment when a config is composed, and nothing is written yet."""

import contextlib
import os
from typing import Any

from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf, flag_override
from omegaconf.errors import OmegaConfBaseException

from hmapp.lab.options.arguments import quote
from hmapp.lab.options.config import leaves
from hmapp.lab.options.passwords import move_to_environment

OWN_SWEEPER = "hydra_plugins.hmapp_sweeper.HmappSweeper"


class Startup(Callback):
    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        _expand_home(config, "hydra.run.dir")

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        for key in ("hydra.sweep.dir", "hydra.launcher.submitit_folder"):
            if _expand_home(config, key):  # each job's config is composed anew, from the overrides
                config.hydra.overrides.hydra.append(f"{key}={quote(OmegaConf.select(config, key))}")
        with flag_override(config, "readonly", False):
            _conceal(config)
            # Ours wraps any other sweeper, so that its jobs too are checked, resumed and reported.
            if config.hydra.sweeper._target_ != OWN_SWEEPER:
                wrapped = config.hydra.sweeper
                config.hydra.sweeper = {"_target_": OWN_SWEEPER, "_recursive_": False}
                OmegaConf.update(config, "hydra.sweeper.wrapped", wrapped, force_add=True)


def _expand_home(config: DictConfig, key: str) -> bool:
    """Expand a leading ~ in that option, and return whether it had one."""
    with contextlib.suppress(OmegaConfBaseException):  # it may refer to what only a job has
        if (folder := str(OmegaConf.select(config, key))).startswith("~"):
            with flag_override(config, "readonly", False):
                OmegaConf.update(config, key, os.path.expanduser(folder))
            return True
    return False


def _conceal(config: DictConfig) -> None:
    """Move passwords to the environment, since a sweep's config is stored, and is pickled."""
    for key, value in leaves(OmegaConf.to_container(config)):
        if isinstance(value, str) and key.startswith(("tracking.", "hydra.")):
            safe = move_to_environment(f"{key}={value}").removeprefix(f"{key}=")
            if safe != value:
                OmegaConf.update(config, key, safe)
