"""Why a `_target_` could not be loaded or called. Hydra keeps the cause to itself."""

import re
import sys
import traceback
from pathlib import Path

from hmapp.choices import shipped_folder
from hmapp.options import suggest

_TARGET = re.compile(r"Error locating target '(.*?)'")


def causes(error: BaseException) -> list[BaseException]:
    """The error, what it was raised from, and so on down to its first cause."""
    return [error, *causes(error.__cause__)] if error.__cause__ else [error]


def explain_target(error: BaseException) -> str:
    said = " ".join(str(error).split())
    *_, cause = causes(error)
    if not (target := _TARGET.match(said)):
        return said + _place_of(cause)
    path, _, name = target[1].rpartition(".")
    if path.startswith("hmapp.") and (shipped := _shipped_target(name)) not in (None, target[1]):
        return f"cannot load {target[1]}: in your file, write _target_: {shipped}"
    if (module := sys.modules.get(path)) and not hasattr(module, name):
        advice = suggest(name, dir(module)) or f"it is {getattr(module, '__file__', None)}"
        return f"cannot load {target[1]}: the module {path} has no {name}; {advice}"
    fault = f"cannot load {target[1]}: {type(cause).__name__}: {cause}"
    if isinstance(cause, ModuleNotFoundError) and f"{target[1]}.".startswith(f"{cause.name}."):
        return f"{fault}. Is it in the folder of --config-dir, or is its folder on PYTHONPATH?"
    return fault if isinstance(cause, SyntaxError) else fault + _place_of(cause)


def _shipped_target(name: str) -> str | None:
    """The whole `_target_` of the class or function of that name, if one of our choices has it."""
    texts = (path.read_text(encoding="utf-8") for path in shipped_folder("conf").glob("*/*.yaml"))
    found = re.search(rf"_target_: ([\w.]+\.{re.escape(name)})\b", "\n".join(texts))
    return found[1] if found else None


def _place_of(error: BaseException) -> str:
    """Name the last line of the user's own code that the error came through, if there is one."""
    frames = traceback.extract_tb(error.__traceback__)
    installed = (sys.prefix, sys.base_prefix, "<")
    own = [frame for frame in frames if not frame.filename.startswith(installed)]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
