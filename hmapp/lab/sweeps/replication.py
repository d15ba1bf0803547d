"""A sweep over fleet sizes runs several seeds by default.

Whether a fleet near its limit keeps up can hang on where its robots start. One run of each size
would then name a size that only luck made pass.
"""

from collections.abc import Callable, Sequence

from omegaconf import DictConfig, OmegaConf

from hmapp.lab.jobs.fingerprints import digest
from hmapp.lab.options.config import override_key, resolved
from hmapp.lab.terminal import say
from hmapp.lifelong.options import LIFELONG
from hmapp.runtime.context import Settings

SEEDS = 5


def with_default_seeds(
    jobs: list[list[str]], config_of: Callable[[Sequence[str]], DictConfig]
) -> list[list[str]]:
    """Return the jobs, with several seeds for those that size a fleet and were given no seed.

    All sizes run with one seed before any runs with the next, so a first answer comes early.
    """
    has_orders: dict[str, bool] = {}  # by map and tasks, so that each file is read once
    sizing = [job for job in jobs if _sizes_a_fleet(job, config_of(job), has_orders)]
    if len({_size(config_of(job)) for job in sizing}) < 2:
        return jobs
    say(
        f"Each size of fleet runs with the seeds 0 to {SEEDS - 1}, since one run could mislead. "
        "To choose others, give seed."
    )
    replicated = set(map(tuple, sizing))
    first = [[*job, "seed=0"] if tuple(job) in replicated else job for job in jobs]
    return first + [[*job, f"seed={seed}"] for seed in range(1, SEEDS) for job in sizing]


def _size(config: DictConfig) -> tuple[int | None, str]:
    """Return the robots and the chargers. A sweep over either of them sizes a fleet."""
    return config.agents, str(OmegaConf.select(config, "battery.chargers"))


def _sizes_a_fleet(overrides: Sequence[str], config: DictConfig, known: dict[str, bool]) -> bool:
    if config.problem != LIFELONG or config.speed is None:
        return False
    if "seed" in map(override_key, overrides) or config.seed != Settings.seed:
        return False
    from hmapp.lab.jobs.lifelong_inputs import has_orders  # other sweeps start sooner without

    inputs = digest([resolved(config.map), resolved(config.tasks)])
    if inputs not in known:
        known[inputs] = has_orders(config)
    return known[inputs]
