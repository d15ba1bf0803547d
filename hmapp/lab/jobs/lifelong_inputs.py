"""The inputs of a lifelong run, as a job's config gives them."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.lab.inputs import map_file
from hmapp.lab.jobs.inputs import accept_map, load_instance, load_map, note_reading
from hmapp.lab.jobs.setup import LifelongSetup
from hmapp.lab.options.config import is_among
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.terminal import warn
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.maps.graph import Map, Places
from hmapp.problem.one_shot.instance import LEAVE
from hmapp.simulation.inputs import RunInputs, read_tasks


@dataclass(frozen=True, kw_only=True)
class JobInputs(RunInputs):
    record: JobRecord
    config: DictConfig

    def load_map(self) -> Map:
        return load_map(self.config)

    def load_starts(self, map: Map, agents: int | None) -> Places:
        return load_instance(self.config, LEAVE, agents, map).starts

    def accept_map(self, map: Map) -> None:
        accept_map(self.record, self.config, map)

    def warn(self, text: str) -> None:
        warn(text)

    def note_idle(self, options: list[str], why: str) -> None:
        info = self.record.info
        for key in info.overridden:
            if is_among(key, options) and not is_among(key, info.unused):
                warn(f"{key} has no effect {why}")
        info.unused += options

    def note_reading(self, lines: Sequence[str]) -> None:
        note_reading(self.record, lines)


def job_inputs(record: JobRecord, config: DictConfig, setup: LifelongSetup) -> JobInputs:
    return JobInputs(
        record=record,
        config=config,
        map_file=map_file(config),
        has_scenario=config.scenario is not None,
        agents=config.agents,
        seed=config.seed,
        motion=config.motion,
        **vars(setup),
    )


def has_orders(config: DictConfig) -> bool:
    """Whether the tasks are orders, which have release times."""
    with contextlib.suppress(InputError):  # for the job itself to report
        if config.tasks.file:
            return isinstance(read_tasks(config.tasks, load_map(config)), Orders)
    return config.tasks.rate is not None
