"""The one way from a config to a result, for a single run or a sweep, and any kind of problem.

| Stage                                       | A Ctrl-C there                                |
| ------------------------------------------- | --------------------------------------------- |
| load, clear the folder, write the problem   | ends the job, as `interrupted`                |
| run                                         | stops the work, and what it achieved is kept  |
| validate, write the result                  | waits until that is done, and skips drawing   |
| draw                                        | ends the drawing                              |

A job whose work had ended is complete: reports count it, and `resume` does not run it again.
"""

import contextlib
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from hydra.conf import HydraConf
from omegaconf import DictConfig

from hmapp.errors import InputError, OutputError, TooManyAgentsError
from hmapp.jit.watch import compile_watch
from hmapp.lab.jobs.base import Job
from hmapp.lab.jobs.fingerprints import Fingerprints, deciding_options, fingerprint
from hmapp.lab.jobs.names import job_name
from hmapp.lab.jobs.one_shot import OneShotJob
from hmapp.lab.jobs.own_code import loaded_digests, watching
from hmapp.lab.jobs.setup import JobSetup
from hmapp.lab.options.config import flat_parameters, override_key, unused_options
from hmapp.lab.options.passwords import hide_in_records
from hmapp.lab.records.documents import JobInfo, JobRecord, JobResult
from hmapp.lab.records.job_files import clear_folder, write_traceback
from hmapp.lab.records.versions import versions
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.ctrl_c import ctrl_c
from hmapp.runtime.runner import OnProgress, Outcome, run


def run_job(
    record: JobRecord,
    config: DictConfig,
    set_up: Callable[[], JobSetup],
    on_progress: OnProgress,
    on_loaded: Callable[[], None] = lambda: None,
) -> None:
    """Fill in the record, and write all other files of the job. Only a failure to write is raised.

    Call it within `ctrl_c.deferred()`, and save the record there too.
    """
    result = record.result
    compiled_before = compile_watch.seconds
    try:
        with watching(record.info.code_digests or {}, record.info.options["solver"]):
            with ctrl_c.allowed():
                setup = set_up()
                job = _kind_of_job(setup)(record, config, setup)
                map = job.load()
                clear_folder(
                    record.folder,
                    map,
                    lifelong=bool(setup.lifelong),
                    has_goal_sets=job.has_goal_sets,
                )
                job.write_problem()
                on_loaded()
            outcome = run(job.work(), on_progress)
            _note_outcome(record, outcome)
            job.write_result(outcome)
            with contextlib.suppress(KeyboardInterrupt), ctrl_c.allowed():
                job.draw(outcome)
    except OutputError:
        raise
    except NoPlan as refusal:
        result.status, result.reason = refusal.status, str(refusal)
    except InputError as error:
        result.status = Status.SKIPPED if isinstance(error, TooManyAgentsError) else Status.ERROR
        result.reason = str(error)
        record.info.bad_input = True
    except KeyboardInterrupt:
        record.interrupt()
    except Exception as error:  # a sweep goes on past a job that crashes
        result.status, result.reason = Status.ERROR, f"{type(error).__name__}: {error}"
        write_traceback(record.folder, error)
    result.compile_seconds = compile_watch.seconds - compiled_before
    record.info.ended = time.time()


def _kind_of_job(setup: JobSetup) -> type[Job[Any]]:
    if setup.timing:
        from hmapp.lab.jobs.trips import TripsJob  # jobs in steps start sooner without

        return TripsJob
    if not setup.lifelong:
        return OneShotJob
    # One-shot jobs start sooner without these.
    from hmapp.lab.jobs.shifts import ShiftJob
    from hmapp.lab.jobs.steps import StepJob

    return ShiftJob if setup.lifelong.shift else StepJob


def _note_outcome(record: JobRecord, outcome: Outcome) -> None:
    """Keep what the outcomes of all kinds have."""
    result = record.result
    result.status, result.reason = outcome.status, outcome.reason
    result.solve_seconds = outcome.solve_seconds
    result.peak_memory_mb = outcome.peak_memory_mb
    result.stats = outcome.stats
    record.info.interrupted = outcome.interrupted
    if outcome.error:
        write_traceback(record.folder, outcome.error)


def hide_passwords(hydra: HydraConf) -> None:
    if hydra.output_subdir is not None:
        hide_in_records(Path(hydra.runtime.output_dir, hydra.output_subdir))


def blank_record(
    config: DictConfig,
    hydra: HydraConf,
    varied: Sequence[str],
    folder: Path,
    fingerprints: Fingerprints,
) -> JobRecord:
    """The record of a job that has yet to run. `varied` are the options that its sweep varies."""
    parameters = flat_parameters(config, hydra.runtime.choices)
    unused = unused_options(config)
    typed = typed_keys(hydra)
    options = deciding_options(config)
    contents = fingerprints.contents(config)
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
    return JobRecord(folder, info, result)


def typed_keys(hydra: HydraConf) -> list[str]:
    """The options that the command line sets for this job."""
    return [override_key(override) for override in hydra.overrides.task]
