"""Why a `_target_` could not be loaded or called. Hydra keeps the cause to itself."""

import re
import sys
import traceback
from pathlib import Path

from hmapp.options import suggest

_TARGET = re.compile(r"Error locating target '(.*?)'")


def explain_target(error: BaseException) -> str:
    said, cause = " ".join(str(error).split()), error
    while cause.__cause__:
        cause = cause.__cause__
    if not (target := _TARGET.match(said)):
        return said + _place_of(cause)
    path, _, name = target[1].rpartition(".")
    if (module := sys.modules.get(path)) and not hasattr(module, name):
        advice = suggest(name, dir(module)) or f"it is {getattr(module, '__file__', None)}"
        return f"cannot load {target[1]}: the module {path} has no {name}; {advice}"
    fault = f"cannot load {target[1]}: {type(cause).__name__}: {cause}"
    if isinstance(cause, ModuleNotFoundError) and f"{target[1]}.".startswith(f"{cause.name}."):
        return f"{fault}. Is it in the folder of --config-dir, or is its folder on PYTHONPATH?"
    return fault if isinstance(cause, SyntaxError) else fault + _place_of(cause)


def _place_of(error: BaseException) -> str:
    """The last line of the user's code that it came through."""
    frames = traceback.extract_tb(error.__traceback__)
    installed = (sys.prefix, sys.base_prefix, "<")
    own = [frame for frame in frames if not frame.filename.startswith(installed)]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
