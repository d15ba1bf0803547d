"""`convert`, `validate` and `replay`, where a file is a table of the benchmark's tracker."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.benchmarks import map_named, scenario_named
from hmapp.formats.instances import read_agents, read_map
from hmapp.formats.job_folders import solution_files
from hmapp.formats.plans import tracker_plans
from hmapp.formats.plans.grid_plans import read_plan
from hmapp.formats.plans.tracker_plans import describe, planned_entries, read_moves
from hmapp.formats.plans.tracker_tables import HEADER, Entry, Scenario, format_entries
from hmapp.formats.text import write_atomically
from hmapp.lab import exit_codes
from hmapp.lab.commands.plan_files import describe_costs
from hmapp.lab.records.best_known import benchmark_instance, benchmark_scenario_of
from hmapp.lab.records.documents import JobRecord, finished_jobs
from hmapp.lab.terminal import say, warn
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.one_shot.validator import validate
from hmapp.problem.status import Status
from hmapp.wording import count_of

_UPSIDE_DOWN = "u is taken for y + 1 where only that fits, as in the tracker's older downloads"


def write_submission(folder: Path, out: Path) -> None:
    """Write each instance's cheapest plan and highest bound among the jobs under `folder`."""
    if not folder.is_dir():
        raise InputError(f"--to tracker takes the folder of a job or a sweep, and not {folder}")
    if out.is_file() and out.stat().st_size:
        with out.open("rb") as file:
            if file.readline().strip() != HEADER.encode():
                raise InputError(f"{out} exists and is no submission of ours, so it is left alone")
    instances: dict[tuple[Scenario, int], list[JobRecord]] = defaultdict(list)
    left_out = Counter[str]()
    for job in finished_jobs(folder):
        if (scenario := benchmark_scenario_of(job)) and job.result.agents:
            instances[scenario, job.result.agents].append(job)
        else:
            left_out["jobs that are not on a benchmark's scenario, such as scenario=even-1"] += 1
    entries = []
    for (scenario, _), jobs in sorted(instances.items()):
        if solved := [job for job in jobs if job.result.status == Status.SOLVED]:
            entries.append(_entry(scenario, min(solved, key=lambda j: j.result.soc or 0), jobs))
        else:
            left_out["instances without a plan, since the tracker takes no bound alone"] += 1
    reasons = [f"{what}: {count}" for what, count in left_out.items()]
    if not entries:
        why = "; ".join(reasons) or "no result.json"
        raise InputError(f"{folder} has nothing to submit; {why}")
    write_atomically(out, format_entries(entries))
    for reason in reasons:
        warn(f"left out {reason}")
    proved = sum(entry.lower_cost == entry.solution_cost for entry in entries)
    say(f"{count_of(len(entries), 'instance')}, {proved} proved optimal: {out}")


def _entry(scenario: Scenario, best: JobRecord, jobs: Sequence[JobRecord]) -> Entry:
    """Return the table's row for one instance: the plan of `best`, and the best bound of `jobs`."""
    map_file, agents_file, plan_file = solution_files(best.folder)
    plan = read_plan(plan_file)
    try:
        validate(read_agents(agents_file, read_map(map_file)), plan)
    except InvalidPlanError as fault:
        raise InputError(f"{plan_file} has been changed, and is invalid: {fault}") from None
    results = [job.result for job in jobs if job.result.status != Status.ERROR]
    bounds = [result.proven_lower_bound for result in results if result.objective == "soc"]
    bounds += [result.soc_lower_bound for result in results]
    # The tracker counts a step for an agent that never moves, and refuses a cost that differs.
    if is_disputed := not plan.arrivals.all():
        warn("solution_cost is left empty where an agent never moves: the tracker counts its own")
    return Entry(
        scenario=scenario,
        agents=plan.agents,
        lower_cost=max(bound or 0 for bound in bounds),
        solution_cost=None if is_disputed else plan.soc,
        solution_plan=tracker_plans.format_moves(plan),
    )


def validate_table(files: Sequence[Path], agents: int | None) -> int:
    """Say of each plan in the table whether it is valid, and return the exit code."""
    rows = invalid = 0
    for entry, instance in _entries(files, agents):
        rows += 1
        reading = read_moves(entry, instance)
        try:
            validate(instance, reading.plan)
            tracker_plans.check_claims(entry, reading)
        except InvalidPlanError as fault:
            say(f"invalid for {describe(entry)} ({entry.where}): {fault}")
            invalid += 1
            continue
        if reading.is_upside_down:
            warn(_UPSIDE_DOWN)
        say(f"valid for {describe(entry)}: {describe_costs(reading.plan)}")
    if rows > 1:
        say(f"{rows - invalid} of {rows} plans passed")
    return exit_codes.FAILURE if invalid else exit_codes.SUCCESS


def read_one(files: Sequence[Path], agents: int | None) -> tuple[str, Instance, Plan]:
    """Return a title, the instance and the plan of a table that has just one matching plan."""
    (entry, instance), *more = itertools.islice(_entries(files, agents), 2)
    if more:
        both = f"such as {describe(entry)} and {describe(more[0][0])}"
        advice = "choose one as in MAP SCENARIO TABLE --agents N"
        raise InputError(f"{files[-1]} has several plans, {both}: {advice}")
    if (reading := read_moves(entry, instance)).is_upside_down:
        warn(_UPSIDE_DOWN)
    return describe(entry), instance, reading.plan


def _entries(files: Sequence[Path], agents: int | None) -> Iterator[tuple[Entry, Instance]]:
    """Yield the table's rows that have a plan, each with its instance.

    `files` are a map, a scenario and the table, or the table alone. Then its rows name the
    benchmark's files.
    """
    *given, table = files
    if not given:
        for entry in planned_entries(table, agents=agents):
            if not entry.scenario:
                raise InputError(f"{entry.where} names no scenario: give MAP SCENARIO {table}")
            yield entry, benchmark_instance(entry.scenario, entry.agents)
        return
    if len(given) != 2:
        raise InputError(f"give {table} alone, or after a map and a scenario")
    map = read_map(map_named(given[0]))
    scenario_file = scenario_named(given[1], map)
    scenarios = set()
    for entry in planned_entries(table, Scenario.of_file(scenario_file), agents):
        scenarios.add(entry.scenario)
        if len(scenarios) > 1:
            advice = f"give it alone, or name the scenario's file like {entry.scenario}.scen"
            raise InputError(f"{table} has plans for several scenarios: {advice}")
        yield entry, read_agents(scenario_file, map, entry.agents)
