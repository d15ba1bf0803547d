"""The `hmapp` command: a Hydra program, and a few subcommands."""

import sys

from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from hmapp import __version__
from hmapp.errors import HmappError, InputError
from hmapp.lab import exit_codes
from hmapp.lab.commands import COMMANDS, run_command
from hmapp.lab.options.arguments import hydra_arguments
from hmapp.lab.options.messages import explain, report_error
from hmapp.lab.program import run_program
from hmapp.lab.terminal import given_warnings, outlive_readers, say, warn
from hmapp.options import suggest


def main() -> None:
    """Run the command line. An expected error becomes a short message and an exit code."""
    outlive_readers()
    given_warnings.clear()
    arguments = sys.argv[1:]
    try:
        if "--version" in arguments:
            say(f"hmapp {__version__}")
            return
        if arguments and arguments[0] in COMMANDS:
            sys.exit(run_command(arguments[0], arguments[1:]))
        if arguments and arguments[0].isalpha():
            advice = suggest(arguments[0], COMMANDS) or "write OPTION=VALUE, or see --help"
            raise InputError(f"unknown command {arguments[0]!r}; {advice}")
        run_program(hydra_arguments(arguments))
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        sys.exit(report_error(InputError(explain(error))))
    except (HmappError, OSError) as error:
        sys.exit(report_error(error))
    except KeyboardInterrupt:
        warn("stopped by Ctrl-C", "interrupted")
        sys.exit(exit_codes.FAILURE)
