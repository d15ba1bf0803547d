"""Which of the benchmark's instances a job is, and the best cost that is known for it."""

import functools
from pathlib import Path

from hmapp.errors import InputError, UnavailableError
from hmapp.formats.benchmarks import benchmark_map, benchmark_scenario, find_benchmark_file
from hmapp.formats.instances import read_agents, read_map
from hmapp.formats.job_folders import solution_files
from hmapp.formats.plans.tracker_tables import Scenario, read_entries
from hmapp.formats.text import user_path
from hmapp.lab.options.variants import has_classic_rules
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.terminal import warn
from hmapp.lifelong.options import LIFELONG, ONE_SHOT
from hmapp.problem.one_shot.instance import STAY, Instance
from hmapp.problem.status import Status


def benchmark_scenario_of(job: JobRecord) -> Scenario | None:
    """The benchmark's scenario whose first agents the job has, if it has the benchmark's rules."""
    given = job.info.parameters
    if given["problem"] != ONE_SHOT or given["at_goal"] != STAY or given.get("scenario") is None:
        return None
    if not has_classic_rules(given):
        return None
    if numbered := benchmark_scenario(str(given["scenario"])):
        return Scenario.of_file(f"{job.info.map_name}-{numbered}.scen")
    scenario = Scenario.of_file(given["scenario"])
    return scenario if scenario and _has_the_instance_of(scenario, job) else None


def _has_the_instance_of(scenario: Scenario, job: JobRecord) -> bool:
    """Compare the job's files with the benchmark's. If those are not here, trust the names."""
    map_file, agents_file, _ = solution_files(job.folder)
    try:
        theirs = benchmark_instance(scenario, job.result.agents)
        ours = read_agents(agents_file, read_map(map_file))
    except UnavailableError:
        return job.info.map_name == scenario.map_name
    except InputError:
        return False
    return theirs.has_the_places_of(ours)


def benchmark_instance(scenario: Scenario, agents: int | None) -> Instance:
    map = read_map(benchmark_map(scenario.map_name))
    return read_agents(find_benchmark_file(f"{scenario}.scen"), map, agents)


def best_known_soc(job: JobRecord, table: str | None) -> int | None:
    if table is None or not job.result.agents or job.info.parameters["problem"] == LIFELONG:
        return None
    if job.result.status == Status.SKIPPED:
        return None
    if not has_classic_rules(job.info.parameters):
        warn("best_known is only for classic problems, without turning, anonymous goals or speed")
        return None
    if not (scenario := benchmark_scenario_of(job)):
        warn("best_known is only for the benchmark's own scenarios, such as scenario=even-1")
        return None
    if (cost := best_known_costs(table).get((scenario, job.result.agents))) is None:
        warn(f"{table} has no cost for some of the instances")
    elif cost < (job.result.soc_lower_bound or 0):
        warn(f"{table} has costs for {scenario} that no plan can have, which are left out")
        return None
    return cost


def best_known_costs(table: str) -> dict[tuple[Scenario, int], int]:
    """The table's least sum of costs for each scenario and number of agents."""
    path = user_path(table)
    return _read_costs(path.absolute(), path.stat().st_mtime_ns if path.exists() else 0)


@functools.lru_cache(4)
def _read_costs(path: Path, changed: int) -> dict[tuple[Scenario, int], int]:
    """`changed` is the file's time, so that the cache misses after an edit."""
    costs: dict[tuple[Scenario, int], int] = {}
    for entry in read_entries(path):
        if entry.scenario is None:
            advice = "add map_name, scen_type and type_id, or name the file like den312d-even-1.csv"
            raise InputError(f"{entry.where} does not say which scenario it is for: {advice}")
        if (cost := entry.solution_cost) is not None:
            key = entry.scenario, entry.agents
            costs[key] = min(cost, costs.get(key, cost))
    if not costs:
        raise InputError(f"{path} has no solution_cost")
    return costs
