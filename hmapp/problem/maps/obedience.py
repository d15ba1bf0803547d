"""What is done about a layout's rules where a run cannot obey them."""

from hmapp.errors import InputError
from hmapp.problem.maps.graph import Graph, Map


def refuse_unobeyed(map: Map) -> None:
    """Raise InputError if the map has something that would change a route, and is not obeyed."""
    if isinstance(map, Graph) and map.unobeyed:
        others = len(map.unobeyed) - 1
        rest = f". The map has {others:,} more of such rules" if others else ""
        raise InputError(f"{map.name} has a rule that hmapp cannot obey: {map.unobeyed[0]}{rest}")


def rules_ignored_in_steps(map: Map) -> str | None:
    """Return a warning for a run in steps, if the map has any rules."""
    if not isinstance(map, Graph):
        return None
    kinds = {
        "blocks": map.rules.blocks,
        "passthrough points": map.rules.passthrough,
        "load restrictions": map.rules.minds_loads,
        "rules that a run with speed would refuse": map.unobeyed,
    }
    if not (found := [kind for kind, is_there in kinds.items() if is_there]):
        return None
    return f"{map.name} has what a run in steps leaves out: {', '.join(found)}"
