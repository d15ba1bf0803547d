"""Warnings that point at the user's own line, however deep in the library they arise."""

import itertools
import sys
import traceback
import warnings


def warn_user(message: str) -> None:
    modules = (
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe())
    )
    ours = itertools.takewhile(lambda module: module.startswith("hmapp."), modules)
    warnings.warn(message, stacklevel=len([*ours]) + 1)
