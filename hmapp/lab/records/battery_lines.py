"""The lines that say after a single run how its batteries and chargers fared."""

from collections.abc import Iterator, Mapping
from typing import Any

from hmapp.wording import count_of


def battery_lines(stats: Mapping[str, Any]) -> Iterator[str]:
    """Yield nothing if the job's `stats` are those of a run without batteries."""
    if "lowest_level" not in stats:
        return
    yield (
        f"Batteries: the lowest level was {stats['lowest_level']:.0%}, and the mean at the end "
        f"{stats['mean_last_level']:.0%}; {count_of(stats['chargers'], 'charger')}, charging "
        f"{stats['charger_utilisation']:.0%} of the time"
    )
    if "too_few_chargers" in stats:
        least = count_of(stats["least_chargers"], "charger")
        why = "" if stats["ran_flat"] else f": {stats['too_few_chargers']}"  # or its line says that
        yield f"To go on for ever, this fleet needs at least {least}{why}"
