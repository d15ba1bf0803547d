"""The user's own modules that a module or a script imports, at any depth, without running any."""

import ast
import contextlib
import functools
import importlib.util
import pkgutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from importlib.machinery import ModuleSpec
from pathlib import Path

_NOT_THE_USERS = {"hmapp", "hydra_plugins", *sys.stdlib_module_names}


def own_modules(names: Iterable[str], folders: Sequence[Path] = ()) -> dict[str, Path]:
    """Find the files of these modules and of all that they import, by module name.

    `folders` are searched first. Installed packages are left out.
    """
    found = dict[str, Path]()
    waiting = list(names)
    while waiting:
        for spec in _specs(waiting.pop(), folders):
            if spec.name not in found and spec.origin and spec.has_location:
                found[spec.name] = path = Path(spec.origin)
                waiting += imported_by(path, spec.parent or "")
    return found


def is_installed(package: str) -> bool:
    return bool((spec := _top_spec(package)) and _lies_among_installed(spec))


def imported_by(path: Path, package: str = "") -> list[str]:
    """The dotted names that a file imports, in its functions too. Not all need be modules."""
    try:
        return _imported(path.read_bytes(), package) if path.suffix in (".py", "") else []
    except (OSError, SyntaxError, ValueError):  # for the job itself to report
        return []


@functools.lru_cache(1024)
def _imported(source: bytes, package: str) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            with contextlib.suppress(ImportError):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                names += [f"{base}.{alias.name}" for alias in node.names]
    return names


def _specs(name: str, folders: Sequence[Path]) -> Iterator[ModuleSpec]:
    """Yield the specs of a module's packages and then its own, if they are the user's code."""
    top, *parts = name.split(".")
    spec = _spec_in(map(str, folders), top)
    if top not in _NOT_THE_USERS and not (spec and spec.origin):
        spec = _top_spec(top) or spec
    if top == "hmapp" or not spec or _lies_among_installed(spec):
        return
    yield spec
    for part in parts:
        if not (spec := _spec_in(spec.submodule_search_locations or (), f"{spec.name}.{part}")):
            return
        yield spec


def _top_spec(name: str) -> ModuleSpec | None:
    with contextlib.suppress(ImportError, ValueError):
        return importlib.util.find_spec(name)
    return None


def _spec_in(folders: Iterable[str], name: str) -> ModuleSpec | None:
    finders = filter(None, map(pkgutil.get_importer, folders))
    return next(filter(None, (finder.find_spec(name) for finder in finders)), None)


def _lies_among_installed(spec: ModuleSpec) -> bool:
    place = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
    return bool({"site-packages", "dist-packages"} & {*Path(place).parts})
