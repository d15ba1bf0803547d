"""One job: config, instance, solver, validated result, files, MLflow."""

import sys
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path

from hydra.conf import HydraConf
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from hmapp.errors import HmappError, InputError, OutputError
from hmapp.jit.watch import compile_watch
from hmapp.lab import exit_codes
from hmapp.lab.courier import hold_courier, send_by_courier
from hmapp.lab.jobs.fingerprints import Fingerprints, deciding_options, fingerprint
from hmapp.lab.jobs.inputs import load_instance
from hmapp.lab.jobs.names import job_name
from hmapp.lab.jobs.own_code import loaded_digests, watching
from hmapp.lab.jobs.setup import JobSetup, check_config
from hmapp.lab.options.config import (
    flat_parameters,
    is_among,
    override_key,
    unused_options,
    why_unused,
)
from hmapp.lab.options.messages import report_error, warn_of_idle_folder, warn_of_remark
from hmapp.lab.options.passwords import hide_in_records
from hmapp.lab.records.best_known import best_known_soc
from hmapp.lab.records.documents import SWEEP_FILE, JobInfo, JobRecord, JobResult
from hmapp.lab.records.job_files import (
    clear_folder,
    draw_outcome,
    write_instance,
    write_outcome,
    write_traceback,
)
from hmapp.lab.records.versions import versions
from hmapp.lab.terminal import activity, say, show_whereabouts, warn
from hmapp.lab.tracking import MlflowTracker, Tracker
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.problem.status import Status
from hmapp.solvers.runner import refusal, solve

_VAST = 10**9  # agents times places


def run_single_job(config: DictConfig) -> None:
    """Hydra's task function. It ends the program."""
    try:
        solved = _run_single_job(config, HydraConfig.get())
    except HmappError as error:  # left to Hydra, it would get a line of Hydra's on top
        raise SystemExit(report_error(error)) from None
    raise SystemExit(exit_codes.SUCCESS if solved else exit_codes.FAILURE)


def _run_single_job(config: DictConfig, hydra: HydraConf) -> bool:
    hide_passwords(hydra)
    setup = check_config(config, hydra.runtime.choices["solver"])
    record = blank_record(config, hydra, varied=())
    warn_of_idle_folder(hydra, "hydra.sweep.dir", "a single run", "hydra.run.dir")
    if (record.folder / SWEEP_FILE).exists():
        raise InputError(f"{record.folder} holds a sweep: choose another hydra.run.dir")
    for key in _typed_keys(hydra):
        if is_among(key, [*record.info.unused, "tune_for"]):
            warn(f"{key} has no effect {why_unused(key, config, record.result.solver)}")
    with activity(record.info.name) as progress:
        fill_record(record, config, lambda: setup, progress.update, hold_courier)
    if record.info.bad_input:
        raise InputError(record.result.reason)
    record.save()
    say(record.describe())
    try:
        whereabouts = _track(record, setup.tracker)
    except KeyboardInterrupt:  # the first Ctrl-C is not to leave half a run
        whereabouts = _track(record, setup.tracker)
    show_whereabouts(record.folder, whereabouts)
    return record.result.status == Status.SOLVED


def _track(record: JobRecord, tracker: Tracker) -> str | None:
    if type(tracker) is MlflowTracker:
        with activity("sending the run to MLflow"):
            answer = send_by_courier(record.folder, tracker.uri, tracker.experiment)
        if answer:
            sys.stderr.write(answer[1])
            return answer[0]
    tracker.track_job(record)
    return tracker.whereabouts(record.folder)


def hide_passwords(hydra: HydraConf) -> None:
    if hydra.output_subdir is not None:
        hide_in_records(Path(hydra.runtime.output_dir, hydra.output_subdir))


def blank_record(config: DictConfig, hydra: HydraConf, varied: Sequence[str]) -> JobRecord:
    parameters = flat_parameters(config, hydra.runtime.choices)
    unused, typed = unused_options(config), _typed_keys(hydra)
    options, contents = deciding_options(config), Fingerprints().contents(config)
    info = JobInfo(
        name=job_name(parameters, unused, varied, typed),
        parameters=parameters,
        overridden=[key for key in typed if key in parameters],
        unused=unused,
        started=time.time(),
        versions=versions(),
        id=uuid.uuid4().hex,
        options=options,
        input_digests=contents,
        fingerprint=fingerprint(options, contents),
    )
    info.code_digests = loaded_digests(options)  # the fingerprint has imported its classes
    result = JobResult(status=Status.ERROR, solver=parameters["solver"], agents=config.agents)
    return JobRecord(Path(hydra.runtime.output_dir), info, result)


def _typed_keys(hydra: HydraConf) -> list[str]:
    return [override_key(override) for override in hydra.overrides.task]


def fill_record(
    record: JobRecord,
    config: DictConfig,
    set_up: Callable[[], JobSetup],
    on_progress: Callable[[str], None] | None,
    on_loaded: Callable[[], None] | None = None,
) -> None:
    """Solve, and write all but the record itself. Only a failure to write is raised."""
    result, compiled_before = record.result, compile_watch.seconds
    try:
        work: Callable[..., None] = solve_and_write
        if lifelong := (setup := set_up()).lifelong:
            from hmapp.lab.jobs.lifelong import run_and_write  # one-shot jobs start sooner without
            from hmapp.lab.jobs.shifts import simulate_and_write

            work = simulate_and_write if lifelong.shift else run_and_write
        with watching(record.info.code_digests or {}, record.info.options["solver"]):
            work(record, config, setup, on_progress, on_loaded)
    except OutputError:
        raise
    except InputError as error:
        result.status, result.reason, record.info.bad_input = Status.ERROR, str(error), True
    except KeyboardInterrupt:
        record.interrupt()
    except Exception as error:  # a sweep goes on past a job that crashes
        result.status, result.reason = Status.ERROR, f"{type(error).__name__}: {error}"
        write_traceback(record.folder, error)
    result.compile_seconds = compile_watch.seconds - compiled_before
    record.info.ended = time.time()


def solve_and_write(
    record: JobRecord,
    config: DictConfig,
    setup: JobSetup,
    on_progress: Callable[[str], None] | None,
    on_loaded: Callable[[], None] | None,
) -> None:
    info, stored = record.info, record.result
    if (limit := setup.settings.time_limit) != config.time_limit:
        info.parameters["time_limit"] = limit
        warn(f"solver={stored.solver} cannot take that time_limit: it gets {limit:,.0f} s")
    instance = load_instance(config)
    warn_of_remark(instance.map)
    # On a vast instance, the lower bound and the files alone would make a refusal slow.
    is_vast = instance.agents * instance.map.free.size > _VAST
    refused = refusal(instance, setup.solver, setup.settings) if is_vast else None
    distances = None if refused else shortest_distances(instance)
    clear_folder(record.folder, instance.map)
    info.map_name, info.agent_names = instance.map.name, list(instance.names)
    stored.agents = info.parameters["agents"] = instance.agents
    if distances is None:
        stored.status, stored.reason = Status.FAILED, refused
        return
    if distances.min() >= 0:
        stored.soc_lower_bound = int(distances.sum())
    write_instance(record.folder, instance, distances)
    stored.best_known_soc = best_known_soc(record, config.best_known)
    if on_loaded:
        on_loaded()

    result = solve(instance, setup.solver, setup.settings, on_progress)
    stored.solve_seconds, stored.peak_memory_mb = result.solve_seconds, result.peak_memory_mb
    stored.stats, info.interrupted = result.stats, result.interrupted
    stored.proven_lower_bound = result.proven_lower_bound(distances)
    stored.objective = result.objective
    if in_its_process := result.details.get("code_digests"):
        info.code_digests = (info.code_digests or {}) | in_its_process
    write_outcome(record.folder, instance, result)
    try:
        draw_outcome(record, config, instance, distances, result)
    except KeyboardInterrupt:  # the result is worth more than its pictures
        info.interrupted = True
    if plan := result.plan:
        stored.soc, stored.makespan, stored.moves = plan.soc, plan.makespan, plan.moves
        stored.first_plan_seconds = result.first_plan_seconds
        stored.cost_history = result.cost_history
    stored.status, stored.reason = result.status, result.reason
