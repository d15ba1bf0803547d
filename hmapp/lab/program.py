"""The Hydra program: a single run, or a sweep."""

import os
import re
import sys
from collections.abc import Callable, Sequence

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import MissingConfigException

from hmapp.choices import shipped_folder
from hmapp.errors import InputError
from hmapp.lab.jobs.single_run import run_single_job
from hmapp.lab.options.arguments import code_folders, config_folders
from hmapp.lab.options.map_names import (
    check_known,
    is_map_file,
    named_map,
    names_league_problem,
    spell_out,
)
from hmapp.lab.options.messages import warn_of_hidden_choices
from hmapp.lab.options.schema import register_schema
from hmapp.lifelong.options import LIFELONG

_MAY_SWEEP = re.compile(r"\+*(experiment|hydra\.mode)=|(-m|--multirun)$")
_ONLY_SHOWS = re.compile(r"(-c|--cfg|-i|--info)(=|$)")


def run_program(arguments: Sequence[str]) -> None:
    """Run a job or a sweep. The `arguments` must have been through `hydra_arguments`.

    `map=NAME` may name a YAML file of Hydra's, a map's file, or a map of the benchmark. The last is
    tried only once Hydra has found no choice of that name.
    """
    if {"-m", "--multirun"} & {*arguments} and any(map(_ONLY_SHOWS.match, arguments)):
        raise InputError("--cfg and --info show one job: leave out -m, and any lists of values")
    os.environ["HYDRA_FULL_ERROR"] = "1"  # so that Hydra raises, and leaves the wording to us
    sys.path += [folder for folder in code_folders(arguments) if folder not in sys.path]
    warn_of_hidden_choices(config_folders(arguments))
    register_schema()
    arguments = _spell_out_maps(arguments, is_map_file)
    if names_league_problem(arguments):
        arguments = [f"problem={LIFELONG}", *arguments]
    try:
        _run(arguments)
    except MissingConfigException as error:  # only Hydra knows all the places that hold choices
        names = [name for name in map(named_map, arguments) if name is not None]
        if not names or not str(error.missing_cfg_file).startswith("map/"):
            raise
        check_known(names[-1], error.options or ())
        _run(_spell_out_maps(arguments, lambda name: True))


def _spell_out_maps(arguments: Sequence[str], is_short: Callable[[str], bool]) -> list[str]:
    """Replace each `map=NAME` whose name `is_short` by the options that it stands for."""
    words = []
    for word in arguments:
        name = named_map(word)
        words += spell_out(name) if name is not None and is_short(name) else [word]
    return words


def _run(arguments: Sequence[str]) -> None:
    sys.argv[1:] = arguments
    folder = str(shipped_folder("conf"))
    if any(word.startswith("-") or "=" not in word or _MAY_SWEEP.match(word) for word in arguments):
        if any(_MAY_SWEEP.match(word) for word in arguments):
            from hmapp.lab.sweeps.plan import defer_check

            sys.argv[1:] = map(defer_check, arguments)
        if any(word == "-h" or "--help".startswith(word) for word in arguments if len(word) > 1):
            sys.argv.insert(1, "hydra/help=hmapp")  # so long a text would slow every run
        hydra.main(folder, "config", version_base="1.3")(run_single_job)()
        return
    # A plain single run. `hydra.main` would compose the config once more just to find that out.
    with hydra.initialize_config_dir(folder, "hmapp", version_base="1.3"):
        program = GlobalHydra.instance().hydra
        assert program is not None
        program.run("config", run_single_job, list(arguments))
