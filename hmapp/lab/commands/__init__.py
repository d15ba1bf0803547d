"""The subcommands besides the Hydra program. Each loads what it needs only when it is called."""

from hmapp.lab.commands.benchmarks import bench, data
from hmapp.lab.commands.plans import convert, validate
from hmapp.lab.commands.replays import replay
from hmapp.lab.commands.results import report, resume, sync, ui

COMMANDS = {
    command.__name__: command
    for command in (resume, report, sync, ui, replay, validate, convert, data, bench)
}
