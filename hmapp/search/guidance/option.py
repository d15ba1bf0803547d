"""The option `solver.guidance`, which is a keyword or the user's own weights, and its saving."""

import os
from collections.abc import Collection, Mapping
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.text import split_choice, user_path
from hmapp.options import suggest

GUIDANCE = ("none", "local", "global", "both")
USER_WEIGHTS = "weights"  # the kind of any guidance that is none of those keywords
GUIDED_SOLVERS = "hmapp_plus, lacam, pibt and rhcr"
NO_WEIGHTS_WITH_SPEED = (
    "with speed, robots take the quickest routes, and no weights are used or learned: leave "
    "solver.guidance and solver.save_guidance unset, or speed"
)


def guidance_kind(guidance: Any) -> str:
    """Return the keyword, or USER_WEIGHTS for the name of a file, an array or a mapping."""
    return guidance if isinstance(guidance, str) and guidance in GUIDANCE else USER_WEIGHTS


def check_guidance(guidance: Any, keywords: Collection[str] = GUIDANCE) -> None:
    """Refuse what is no keyword and cannot hold weights. Those are checked with the map, later."""
    kind = guidance_kind(guidance)
    wanted = f"solver.guidance must be {', '.join(keywords)} or a file of weights"
    if kind in keywords:
        return
    if kind != USER_WEIGHTS:
        raise InputError(f"for this solver, {wanted}, not {kind!r}")
    if isinstance(guidance, str | os.PathLike):
        name = os.fspath(guidance)
        if not os.path.isfile(path := split_choice(user_path(name))[0]):
            advice = suggest(str(name), keywords) or f"there is no file {path.absolute()}"
            raise InputError(f"{wanted}, not {name!r}; {advice}")
    elif not (isinstance(guidance, Mapping | list | tuple) or hasattr(guidance, "shape")):
        raise InputError(f"{wanted}, or in Python an array or a mapping; not {guidance!r:.60}")


def check_saving(file: Any, guidance: Any) -> None:
    """Refuse a `solver.save_guidance` that names no file, or that would have nothing to save."""
    if file is None:
        return
    if not isinstance(file, str | os.PathLike) or os.path.isdir(user_path(os.fspath(file))):
        raise InputError(f"solver.save_guidance must be the name of a file, not {file!r:.60}")
    from hmapp.formats.weights import check_fit_for_weights  # other runs start sooner without

    check_fit_for_weights(path := user_path(os.fspath(file)))
    folder = next(filter(os.path.exists, path.absolute().parents))
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"solver.save_guidance: {folder} is no folder that can be written to")
    if guidance_kind(guidance) not in ("global", "both"):
        raise InputError("solver.save_guidance needs learned weights: leave solver.guidance unset")
