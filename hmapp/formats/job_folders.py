"""The instance and the plan that a job of the command has left in its folder."""

from dataclasses import replace
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.instances import read_agents, read_map
from hmapp.formats.json_files import JsonObject
from hmapp.problem.maps.graph import Map
from hmapp.problem.one_shot.instance import ANONYMOUS, STAY, Instance, Variant

JOB_FILE = "job.json"
SWEEP_FILE = "sweep.json"
# The map, the agents and the plan.
GRID_FILES = "instance.map", "instance.scen", "plan.txt"
GRAPH_FILES = "instance.graphml", "instance.csv", "paths.json"
GOAL_SETS_FILE = "goal_sets.yaml"  # it has the agents instead, if they have sets of goals

_VERSION = 1


def solution_files(folder: Path) -> tuple[Path, Path, Path]:
    """Return the files of the job's map, its agents and its plan."""
    map, agents, plan = GRAPH_FILES if (folder / GRAPH_FILES[0]).exists() else GRID_FILES
    if not (folder / agents).exists() and (folder / GOAL_SETS_FILE).exists():
        agents = GOAL_SETS_FILE
    return folder / map, folder / agents, folder / plan


class JobFolder:
    """Reads a job's files. The names and the variant come from job.json, which alone has them."""

    def __init__(self, folder: Path) -> None:
        if (folder / SWEEP_FILE).exists():
            raise InputError(f"{folder} is a sweep: name one of the job folders in it")
        if not (folder / JOB_FILE).is_file():
            raise InputError(f"{folder} is a folder, but not a job's: it has no {JOB_FILE}")
        self._folder = folder
        self._job = JsonObject(folder / JOB_FILE)
        if self._job.get("format_version", int) > _VERSION:
            raise InputError(f"{self._job.path} was written by a newer hmapp")
        self._parameters = self._job.part("parameters")
        self._map_file, self._agents_file, self._plan_file = solution_files(folder)

    @property
    def variant(self) -> Variant:
        given = self._parameters.entries
        # With a speed, turns are a matter of seconds, and not of the instance.
        turning = given.get("motion") == "turning" and given.get("speed") is None
        at_goal = self._parameters.get("at_goal", str, STAY)
        return Variant(at_goal, turning, given.get("goals") == ANONYMOUS)

    def map(self) -> Map:
        """Return the job's map, under the name that it had there."""
        if not self._map_file.exists():
            raise InputError(f"{self._folder} holds no map: its job ended before it wrote one")
        map = read_map(self._map_file)
        return replace(map, name=self._job.entries.get("map_name") or map.name)

    def instance(self, agents: int | None, variant: Variant) -> Instance:
        """Return the job's instance, with its first `agents` agents or with all."""
        self._check_is_one_shot(f"give a scenario too, or load {self._map_file} to draw agents")
        instance = read_agents(self._agents_file, self.map(), agents, variant)
        names = self._job.texts("agent_names") if self._job.has("agent_names") else []
        return replace(instance, names=tuple(names[: instance.agents]))

    def plan_file(self) -> Path:
        self._check_is_one_shot(f"judge its run with `hmapp validate {self._folder}`")
        if not self._plan_file.exists():
            raise InputError(f"{self._folder} holds no plan: its job found none")
        return self._plan_file

    def _check_is_one_shot(self, advice: str) -> None:
        if self._parameters.entries.get("problem") == "lifelong":
            fault = "holds a lifelong job, whose agents have tasks and no goals"
            raise InputError(f"{self._folder} {fault}: {advice}")
