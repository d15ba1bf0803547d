"""The subcommands besides the Hydra program. Each is loaded only when it is called.

A command is a function of its own name, which takes the arguments. One that can fail without
raising an error returns the exit code.
"""

import pkgutil
from collections.abc import Sequence

from hmapp.lab.exit_codes import SUCCESS

COMMANDS = {  # each with the module that has its function
    **dict.fromkeys(("resume", "report", "sync", "ui"), "results"),
    "replay": "replays",
    "compile": "kernels",
    **dict.fromkeys(("validate", "convert"), "plans"),
    **dict.fromkeys(("data", "bench"), "benchmarks"),
}


def run_command(name: str, arguments: Sequence[str]) -> int:
    return pkgutil.resolve_name(f"{__name__}.{COMMANDS[name]}:{name}")(arguments) or SUCCESS
