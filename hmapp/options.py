"""Checks for option values, with messages that name the option."""

import contextlib
import difflib
import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from hmapp.errors import InputError


def check_whole(name: str, value: object, least: int, most: int | None = None) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if most is not None:
        check_number(name, value, least, most)


def check_number(name: str, value: object, least: float, most: float = math.inf) -> None:
    number = math.nan
    if isinstance(value, Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):  # a whole number may be past any float
            number = float(value)
    if not (math.isfinite(number) and least <= number <= most):
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        kind = "finite number" if math.isinf(number) else "number"
        raise InputError(f"{name} must be a {kind} {span}, not {value!r}")


def check_switch(name: str, value: object) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, not {value!r}")


def suggest(word: str, known: Collection[str]) -> str | None:
    close = [name for name in known if name.casefold() == word.casefold() and name != word]
    close = close or difflib.get_close_matches(word, known, n=1)
    return f"did you mean {close[0]}?" if close else None


def without_dust(value: Any) -> Any:
    """For showing it: 1.2000000000000002 is 1.2, and a number that needs its digits keeps them."""
    rounded = float(f"{value:.14g}") if isinstance(value, float) else value
    return rounded if isinstance(value, float) and float(f"{value:.9g}") == rounded else value
