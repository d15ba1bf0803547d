"""Every top-level option, with its type. Those of a solve have the defaults of their classes.

The groups are open here so that anyone can add a choice; each choice's class checks its own values.
"""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from hydra.core.config_store import ConfigNode, ConfigStore
from hydra.core.plugins import Plugins
from omegaconf import II, MISSING, OmegaConf

from hmapp.choices import shipped_folder
from hmapp.lab.options.class_defaults import CompletedChoices, CompletedChoicesFirst
from hmapp.lifelong.options import ONE_SHOT, Pace, TaskOptions
from hmapp.problem.one_shot.instance import OWN, Instance
from hmapp.runtime.context import Settings
from hmapp.search.cbs.options import EcbsOptions, EecbsOptions
from hmapp.solvers.hmapp import Hmapp


@dataclass
class SearchSchema:
    bypass: bool = EcbsOptions.bypass
    target_reasoning: bool = EcbsOptions.target_reasoning
    conflict_priorities: bool = EcbsOptions.conflict_priorities
    rectangle_reasoning: bool | None = EecbsOptions.rectangle_reasoning
    corridor_reasoning: bool | None = EecbsOptions.corridor_reasoning
    dependency_heuristic: bool | None = EecbsOptions.dependency_heuristic
    independence_detection: bool | None = EecbsOptions.independence_detection
    joint_search: bool | None = EecbsOptions.joint_search
    explicit_estimation: bool = EecbsOptions.explicit_estimation
    flex: bool = EecbsOptions.flex
    restarts: bool = EecbsOptions.restarts
    memory_gb: float = Settings.memory_gb


@dataclass
class PeersSchema:
    eecbs: str | None
    lns2: str | None
    lacam3: str | None
    lg_lacam: str | None
    cbsh2_rtc: str | None


@dataclass
class Schema:
    problem: str = ONE_SHOT
    map: Any = MISSING
    scenario: str | None = None
    agents: int | None = None
    at_goal: str = Instance.at_goal
    goals: str = OWN
    unit_edges: bool = False
    seed: int = Settings.seed
    solver: Any = MISSING
    partition: str = MISSING
    partitioner: Any = MISSING
    high_level: Any = MISSING
    regional: Any = MISSING
    recovery: Any = MISSING
    capacity: float = Hmapp.capacity
    w: float = II(f"oc.decode:'{EcbsOptions.w}'")  # loosening.py says why
    objective: str = EcbsOptions.objective
    time_limit: float = Settings.time_limit
    refine: float = Settings.refine
    threads: int = Settings.threads
    steps: int = Pace.steps
    step_time: float = Pace.step_time
    step_work: int | None = Pace.step_work
    real_time: bool | None = Pace.real_time
    on_collision: str = Pace.on_collision
    motion: str | None = None
    speed: float | None = None
    duration: float | None = None
    turn_time: float | None = None
    cell_size: float | None = None
    robot_width: float | None = None
    robot_length: float | None = None
    acceleration: float | None = None
    lead_time_target: float | None = None
    tasks: TaskOptions = field(default_factory=TaskOptions)
    assignment: Any = None
    delays: Any = None
    battery: Any = None
    label: str | None = None
    best_known: str | None = None
    until_failure: bool = False
    pictures: bool = True
    replay: bool = True
    search: SearchSchema = field(default_factory=SearchSchema)
    peers: PeersSchema = MISSING
    tracking: Any = MISSING
    tune_for: Any = "soc"


class _Uncopied(dict[str, Any]):
    """Hydra copies its whole store for each look at it, though `load` copies what it hands out."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


class _Experiment(ConfigNode):
    """Hydra names a group after its folder, so experiments/ has to be handed to it."""

    def __init__(self, path: Path) -> None:
        self.name, self.group, self.package = path.name, "experiment", "_global_"
        self.provider, self._path = None, path

    @cached_property
    def node(self) -> Any:  # type: ignore[override]
        return OmegaConf.load(self._path)


def register_schema() -> None:
    store = ConfigStore.instance()
    store.repo = _Uncopied(store.repo)
    store.store(name="schema", node=Schema)
    for path in shipped_folder("experiments").glob("*.yaml"):
        store.repo.setdefault("experiment", {})[path.name] = _Experiment(path)
    for plugin in (CompletedChoices, CompletedChoicesFirst):
        Plugins.instance().register(plugin)
