"""The loads with which a vehicle may use a node or an edge of the Layout Interchange Format."""

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject
from hmapp.problem.maps.markings import Loads

_RESTRICTION = "loadRestriction"
_SETS = "loadSetNames"
_WORDS = {"true": True, "1": True, "false": False, "0": False, "none": True}


def allowed_loads(properties: JsonObject, load_set: str) -> Loads:
    """Return which robots may use it, if all that are loaded carry that set.

    Without a set, the names of load sets are passed over.
    """
    restriction = properties.part(_RESTRICTION, optional=True)
    sets = load_sets(properties)
    takes_the_set = not (load_set and sets) or load_set in sets
    return Loads(_allows(restriction, "unloaded"), _allows(restriction, "loaded") and takes_the_set)


def load_sets(properties: JsonObject) -> list[str]:
    """Return the only load sets that may be carried there. It is empty if all may, or none."""
    restriction = properties.part(_RESTRICTION, optional=True)
    if not _allows(restriction, "loaded"):
        return []
    return [name for each in restriction.each(_SETS) if (name := each.name(_SETS))]


def _allows(restriction: JsonObject, key: str) -> bool:
    value = restriction.entries.get(key)
    if (allows := _WORDS.get(str(value).strip().lower())) is None:
        raise InputError(f"{restriction.path}: {key} must be true or false, not {value!r:.40}")
    return allows
