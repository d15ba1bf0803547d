"""The subcommands besides the Hydra program. Each is loaded only when it is called."""

import pkgutil
from collections.abc import Sequence

COMMANDS = {  # with their modules
    **dict.fromkeys(("resume", "report", "sync", "ui"), "results"),
    "replay": "replays",
    "compile": "kernels",
    **dict.fromkeys(("validate", "convert"), "plans"),
    **dict.fromkeys(("data", "bench"), "benchmarks"),
}


def run_command(name: str, arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    return pkgutil.resolve_name(f"{__name__}.{COMMANDS[name]}:{name}")(arguments)
