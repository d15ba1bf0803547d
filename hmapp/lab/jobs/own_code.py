"""Digests of the user's own code that a job runs: classes, scripts, and the files given to those.

A stored job is outdated if one of its digests has changed. They are kept apart from the
fingerprint, so that a job that stored none does not run again.
"""

import contextlib
import functools
import hashlib
import itertools
import os
import shutil
import sys
import weakref
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any

from hmapp.formats.text import user_path
from hmapp.lab.jobs.imports import imported_by, is_installed, own_modules
from hmapp.lab.options.config import leaves

Digests = dict[str, str]  # by a module's name, or a file's as it was typed

_EXTERNAL = "hmapp.solvers.external.External"
_SCRIPTS = {".py", ".sh", ".jl", ".js", ".jar", ".pl", ".r", ".rb", ".m", ".lua", ".lp", ".mzn"}
_EDITED = "edited while it ran"  # in place of a digest, so that it matches no file
_as_loaded = weakref.WeakKeyDictionary[ModuleType, Digests]()


def current_digests(options: Mapping[str, Any]) -> Digests:
    """The digests of the code that these options name, as its files are now."""
    digests = _of_program(options["solver"])
    for target in _own_targets(options):
        digests |= _of_target(target)
    return digests


def loaded_digests(options: Mapping[str, Any]) -> Digests:
    """The digests of that code as this process has loaded it.

    A module's are taken at the first call and then kept, so call this soon after it is imported.
    """
    digests = _of_program(options["solver"])
    for target in _own_targets(options):
        names = itertools.accumulate(target.split("."), lambda a, b: f"{a}.{b}")
        if modules := [sys.modules[name] for name in names if name in sys.modules]:
            if modules[-1] not in _as_loaded:
                _as_loaded[modules[-1]] = _of_target(target)
            digests |= _as_loaded[modules[-1]]
    return digests


def changed_since(stored: Digests | None, options: Mapping[str, Any]) -> list[str]:
    """The names of the modules and files whose digests are no longer the stored ones."""
    now = current_digests(options) if stored else {}
    return [name for name, digest in (stored or {}).items() if now.get(name) != digest]


@contextlib.contextmanager
def watching(digests: Digests, solver: Mapping[str, Any]) -> Iterator[None]:
    """Correct a job's digests for what happens to an outside program's files while the job runs.

    A data file that is written meanwhile is the program's output, so it is dropped. Code that is
    edited meanwhile makes the job outdated.
    """
    files = {name: _state(path) for name, path in named_files(solver).items()}
    before = _of_program(solver)
    try:
        yield
    finally:
        for name, state in files.items():
            if _state(path := user_path(name)) != state and not _is_code(path):
                digests.pop(name, None)
        for name in {*changed_since(before, {"solver": solver})} & {*digests}:
            digests[name] = _EDITED


def named_files(solver: Mapping[str, Any]) -> dict[str, Path]:
    """The files that an outside program's arguments may name, also as in --weights=FILE."""
    words = map(str, solver.get("arguments", ()) if solver.get("_target_") == _EXTERNAL else ())
    names = (name for word in words for name in (word, word.partition("=")[2]))
    return {name: user_path(name) for name in names if name and "{" not in name}


def _own_targets(options: Mapping[str, Any]) -> list[str]:
    targets = (str(value) for key, value in leaves(options) if key.endswith("._target_"))
    return [target for target in targets if not target.startswith("hmapp.")]


def _of_target(target: str) -> Digests:
    if is_installed(package := target.partition(".")[0]):
        return {package: _of_installed(package)}
    return _of_files(own_modules([target]))


@functools.cache
def _of_installed(package: str) -> str:
    """One digest for an installed package, from those that its installer listed for its files."""
    names = metadata.packages_distributions().get(package, [])
    files = (file for name in names for file in metadata.files(name) or ())
    listed = sorted(
        f"{f} {f.hash.value}" for f in files if f.hash and f.parts[0].split(".")[0] == package
    )
    return hashlib.sha256(repr(listed).encode()).hexdigest()


def _of_program(solver: Mapping[str, Any]) -> Digests:
    """The digests of an outside program, the files given to it, and what its scripts import."""
    if solver.get("_target_") != _EXTERNAL:
        return {}
    files = {name: path for name, path in named_files(solver).items() if os.path.isfile(path)}
    words = itertools.pairwise(map(str, solver.get("arguments", ())))
    run_as_main = [f"{module}.__main__" for flag, module in words if flag == "-m"]
    files |= own_modules(run_as_main, [Path.cwd()])
    program = shutil.which(user_path(solver.get("program") or ""))
    # An interpreter is no version of the user's code.
    if program and (_is_script(Path(program)) or not any(map(_is_script, files.values()))):
        files[str(solver["program"])] = Path(program)
    for script in [path for path in files.values() if _is_script(path)]:
        files = own_modules(imported_by(script), [script.resolve().parent]) | files
    return _of_files(files)


def _is_script(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return path.suffix.lower() in _SCRIPTS or file.read(2) == b"#!"
    return False


def _is_code(path: Path) -> bool:
    return _is_script(path) or os.access(path, os.X_OK)


def _of_files(files: Mapping[str, Path]) -> Digests:
    digests = {}
    for name, path in files.items():
        with contextlib.suppress(OSError):
            digests[name] = _digest(path.resolve(), _state(path))
    return digests


@functools.cache
def _digest(path: Path, state: object) -> str:
    """`state` is there so that the cache misses once the file has changed."""
    return file_digest(path)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _state(path: Path) -> tuple[int, int, int] | None:
    """What changes when the file is written, or None if there is no such file."""
    with contextlib.suppress(OSError, ValueError):
        found = path.stat()
        return found.st_ctime_ns, found.st_mtime_ns, found.st_size
    return None
