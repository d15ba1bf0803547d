"""Commands on stored results."""

import argparse
import contextlib
import time
from collections.abc import Sequence
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.text import user_path
from hmapp.lab import exit_codes
from hmapp.lab.options.arguments import amend_arguments, hydra_arguments, quote
from hmapp.lab.program import run_program
from hmapp.lab.records.documents import SWEEP_FILE, SweepInfo, load
from hmapp.lab.terminal import say, show_path


def resume(arguments: Sequence[str]) -> None:
    from hmapp.lab.sweeps.amendments import redoing

    parser = argparse.ArgumentParser(
        "hmapp resume", description="Run those jobs of a sweep that have no result yet."
    )
    parser.add_argument("folder", type=user_path, metavar="FOLDER")
    parser.add_argument("changes", nargs="*", metavar="OPTION=VALUE", help="to change the sweep")
    parser.add_argument(
        "--redo",
        action="append",
        default=[],
        metavar="OPTION=VALUE",
        help="run the jobs with this value again; repeat the flag for jobs that have several",
    )
    options = parser.parse_intermixed_args(arguments)
    folder = options.folder.resolve()
    if not (folder / SWEEP_FILE).is_file():
        raise InputError(f"{options.folder} is not a sweep's folder: it has no {SWEEP_FILE}")
    sweep = load(SweepInfo, folder / SWEEP_FILE)
    if not sweep.command:
        raise InputError(f"{options.folder} does not record its command, so it cannot be resumed")
    home = _working_directory(folder, sweep)
    changes = hydra_arguments(options.changes, seen_from=home)
    if home != Path.cwd():
        say(f"Working in {home}, where the sweep's paths start")
    with contextlib.chdir(home), redoing(folder, options.redo):
        changes.append(f"hydra.sweep.dir={quote(show_path(folder))}")
        run_program(amend_arguments(sweep.command, changes))


def _working_directory(folder: Path, sweep: SweepInfo) -> Path:
    """Return the directory in which the sweep's relative paths start.

    That is where its command was given, or that directory's new place if it was moved with the
    sweep inside.
    """
    origin = Path(sweep.directory)
    place = Path(sweep.place)  # of the sweep's folder, as seen from there
    moved_alone = origin.is_dir() and not (origin / place).exists()
    fallback = origin if origin.is_dir() else Path.cwd()
    if moved_alone or place.is_absolute():
        return fallback
    return next((parent for parent in folder.parents if parent / place == folder), fallback)


def sync(arguments: Sequence[str]) -> int:
    from hmapp.lab.tracking.sync import sync_folders

    parser = argparse.ArgumentParser(
        "hmapp sync",
        description="Send MLflow the jobs and sweeps that it lacks.",
        epilog="The store is tracking.uri, else MLFLOW_TRACKING_URI, else outputs/mlflow.db.",
    )
    parser.add_argument(
        "words",
        nargs="*",
        metavar="FOLDER | tracking.uri=URI | tracking.experiment=NAME",
        help="folders are searched at any depth; default: outputs",
    )
    settings: dict[str, str | None] = {"tracking.uri": None, "tracking.experiment": None}
    folders = []
    for word in parser.parse_args(arguments).words:
        key, _, value = word.partition("=")
        if key in settings:
            settings[key] = value
        else:
            folders.append(user_path(word))
    is_complete = sync_folders(folders or [Path("outputs")], *settings.values())
    return exit_codes.SUCCESS if is_complete else exit_codes.BAD_INPUT


def ui(arguments: Sequence[str]) -> int:
    from hmapp.lab.tracking.ui import serve_ui

    parser = argparse.ArgumentParser("hmapp ui", description="Serve the MLflow UI on loopback.")
    parser.add_argument("--port", type=int, default=5000)
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    options = parser.parse_args(arguments)
    return serve_ui(options.port, not options.no_browser)


def report(arguments: Sequence[str]) -> None:
    from hmapp.lab.report.writer import report_folders

    parser = argparse.ArgumentParser(
        "hmapp report", description="Rebuild a sweep's report, or merge several, without solving."
    )
    parser.add_argument("words", nargs="+", metavar="FOLDER | best_known=FILE")
    parser.add_argument(
        "--out", type=user_path, help="default: the folder itself, or a new one for several"
    )
    options = parser.parse_intermixed_args(arguments)
    given = [word for word in options.words if word.startswith("best_known=")]
    if not (folders := [user_path(word) for word in options.words if word not in given]):
        parser.error("name a folder")
    merged = Path("outputs/reports", time.strftime("%Y-%m-%d_%H-%M-%S"))
    target = options.out or (folders[0] if len(folders) == 1 else merged)
    report_folders(folders, target, given[-1].partition("=")[2] if given else None)
    if given:
        say("best_known holds for this report only; give it to hmapp resume for a sweep to keep it")
    say(f"Report: {target}")
