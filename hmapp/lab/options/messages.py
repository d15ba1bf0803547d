"""Errors in plain words, above all Hydra's and OmegaConf's complaints about a command line."""

import re
from collections.abc import Iterable
from pathlib import Path

from hydra.conf import HydraConf
from hydra.errors import MissingConfigException, OverrideParseException
from omegaconf import OmegaConf
from omegaconf.errors import ConfigAttributeError, ConfigKeyError, ValidationError
from yaml import YAMLError

from hmapp.choices import shipped_folder
from hmapp.errors import HmappError, InputError
from hmapp.lab import exit_codes
from hmapp.lab.options.config import OPTIONS
from hmapp.lab.options.passwords import hide_password
from hmapp.lab.options.targets import causes
from hmapp.lab.terminal import warn
from hmapp.options import suggest
from hmapp.problem.maps.graph import Map
from hmapp.search.guidance.option import GUIDED_SOLVERS

_EXTRAS = {
    "hydra/launcher=joblib": "joblib",
    "hydra/launcher=submitit_slurm": "slurm",
    "hydra/launcher=submitit_local": "slurm",
    "hydra/sweeper=optuna": "optuna",
}
_MAP_OF = {"map.path": "file", "map.name": "movingai"}
_KINDS = {"Integer": "a whole number", "Float": "a number", "bool": "true or false"}


def report_error(error: HmappError | OSError) -> int:
    """Show the error, and return the exit code that goes with it."""
    if isinstance(error, OSError) and error.filename:  # reading has messages of its own
        warn(f"cannot write {error.filename}: {error.strerror}", "error")
    else:
        warn(hide_password(str(error)), "error")
    return exit_codes.BAD_INPUT if isinstance(error, InputError) else exit_codes.FAILURE


def warn_of_idle_folder(hydra: HydraConf, idle: str, kind: str, right: str) -> None:
    """Warn if the user set the folder `idle`, while this `kind` of run writes to `right`."""
    words = OmegaConf.to_container(hydra.overrides.hydra, resolve=False)
    given = {str(word).partition("=")[0] for word in words or ()}
    if idle in given and right not in given:
        warn(f"{idle} has no effect on {kind}: its folder is {right}")


def warn_of_hidden_choices(folders: Iterable[str]) -> None:
    """Warn of the user's files that are named like our choices, since Hydra takes ours first."""
    for own in (path for folder in folders for path in sorted(Path(folder).glob("*/*.yaml"))):
        group = own.parent.name
        home = shipped_folder("conf") / group
        if group == "experiment":
            home = shipped_folder("experiments")
        if (ours := home / own.name).is_file() and ours.read_bytes() != own.read_bytes():
            warn(f"{own} is not used, since {group}={own.stem} is hmapp's own: rename your file")


def warn_of_caveats(map: Map) -> None:
    for caveat in map.caveats:
        warn(caveat)


def unknown_option(key: str) -> str:
    group, dot, _ = key.partition(".")
    if key in _MAP_OF:
        return f"unknown option {key}: it goes with map={_MAP_OF[key]}"
    if key in ("delays.rate", "delays.least", "delays.most"):
        return f"unknown option {key}: it goes with delays=random"
    if key in ("battery.runtime", "battery.charge_time", "battery.low", "battery.chargers"):
        return f"unknown option {key}: it goes with battery=linear"
    if key == "solver.guidance":
        return f"the chosen solver cannot honour {key}: choose from {GUIDED_SOLVERS}"
    if dot and group in OPTIONS:
        return (
            f"unknown option {key}: the chosen {group} has none such; --cfg job lists its options"
        )
    return f"unknown option {key}; {suggest(key, OPTIONS) or 'see --help'}"


def explain(error: BaseException) -> str:
    """Say what is wrong with the command line."""
    for cause in causes(error):
        if isinstance(cause, OverrideParseException):
            return (
                f"cannot read {cause.override!r}: write OPTION=VALUE, and put a value with "
                "unusual characters in inner quotes, as in \"map.path='a,b.map'\""
            )
        if isinstance(cause, MissingConfigException) and cause.options:
            group, _, choice = str(cause.missing_cfg_file).rpartition("/")
            if extra := _EXTRAS.get(f"{group}={choice}"):
                install = f"pip install '.[{extra}]'"
                return f"{group}={choice} is an optional extra: in hmapp's checkout, run {install}"
            own = f"For your own, --config-dir DIR must have DIR/{group}/{choice}.yaml"
            return f"unknown {group} {choice!r}; choose from {', '.join(cause.options)}. {own}"
        if isinstance(cause, YAMLError):
            return f"a config file is not valid YAML: {' '.join(str(cause).split())}"
        if isinstance(cause, ConfigAttributeError | ConfigKeyError) and cause.full_key:
            return unknown_option(cause.full_key)
        if isinstance(cause, ValidationError) and cause.full_key:
            kind = re.search("|".join(_KINDS), str(cause).partition("\n")[0])
            wanted = f"must be {_KINDS[kind[0]]}, not" if kind else "cannot be"
            return f"{cause.full_key} {wanted} {cause.value!r}"
    if re.match(r"In 'experiment/.*full_key: hydra\.sweeper\.", str(error), re.DOTALL):
        return "this experiment lists its jobs for hmapp's own sweeper: leave hydra/sweeper unset"
    if ambiguous := re.match(r"Ambiguous value for argument '(.*)'", str(error)):
        return f"{ambiguous[1]} lists several values: add -m to sweep over them"
    return str(error).strip()
