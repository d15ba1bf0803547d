"""A command that runs one job: its warnings, what it prints, its run in MLflow, its exit code."""

from pathlib import Path

from hydra.conf import HydraConf
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from hmapp.errors import HmappError, InputError
from hmapp.lab import exit_codes
from hmapp.lab.jobs.fingerprints import Fingerprints
from hmapp.lab.jobs.job import blank_record, hide_passwords, run_job, typed_keys
from hmapp.lab.jobs.setup import check_config
from hmapp.lab.options.config import is_among, why_unused
from hmapp.lab.options.loosening import keep_a_given_w
from hmapp.lab.options.messages import report_error, warn_of_idle_folder
from hmapp.lab.records.battery_lines import battery_lines
from hmapp.lab.records.bottleneck_lines import bottleneck_lines
from hmapp.lab.records.descriptions import describe_job
from hmapp.lab.records.documents import SWEEP_FILE, JobRecord
from hmapp.lab.terminal import activity, say, show_whereabouts, warn
from hmapp.lab.tracking import MlflowTracker, Tracker
from hmapp.lab.upload_process import pause_upload_process, send_by_upload_process
from hmapp.problem.status import Status
from hmapp.runtime.ctrl_c import ctrl_c


def run_single_job(config: DictConfig) -> None:
    """Hydra's task function. It ends the program."""
    try:
        status = _run_and_track(config, HydraConfig.get())
    except HmappError as error:  # left to Hydra, it would get a line of Hydra's on top
        raise SystemExit(report_error(error)) from None
    raise SystemExit(exit_codes.SUCCESS if status == Status.SOLVED else exit_codes.FAILURE)


def _run_and_track(config: DictConfig, hydra: HydraConf) -> Status:
    hide_passwords(hydra)
    keep_a_given_w(config)
    setup = check_config(config, hydra.runtime.choices["solver"])
    record = blank_record(config, hydra, (), Path(hydra.runtime.output_dir), Fingerprints())
    warn_of_idle_folder(hydra, "hydra.sweep.dir", "a single run", "hydra.run.dir")
    if (record.folder / SWEEP_FILE).exists():
        raise InputError(f"{record.folder} holds a sweep: choose another hydra.run.dir")
    for key in typed_keys(hydra):
        if is_among(key, [*record.info.unused, "tune_for", "until_failure"]):
            warn(f"{key} has no effect {why_unused(key, config, record.result.solver)}")

    def on_loaded() -> None:
        for reading in record.info.tables:
            say(reading)
        pause_upload_process()

    with ctrl_c.deferred():
        with activity(record.info.name) as progress:
            run_job(record, config, lambda: setup, progress.update, on_loaded)
        if record.info.bad_input:
            raise InputError(record.result.reason)
        record.save()
        say(describe_job(record))
        stats = record.result.stats
        for line in (*bottleneck_lines(stats), *battery_lines(stats)):
            say(f"  {line}")
        show_whereabouts(record.folder, _track(record, setup.tracker))
    return record.result.status


def _track(record: JobRecord, tracker: Tracker) -> str | None:
    """Send the job to the tracker, and return the text of where it can be seen."""
    if type(tracker) is MlflowTracker:
        with activity("sending the run to MLflow"):
            whereabouts = send_by_upload_process(record.folder, tracker.uri, tracker.experiment)
        if whereabouts:
            return whereabouts
    tracker.track_job(record)
    return tracker.whereabouts(record.folder)
