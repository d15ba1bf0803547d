"""What decides a job's result: its options, and the contents of its input files."""

import hashlib
import json
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from hmapp.errors import InputError
from hmapp.lab.config import OUTPUT_OPTIONS
from hmapp.lab.inputs import input_files

# A solver that uses a peer has its path among its own options.
_LEFT_OUT = (*OUTPUT_OPTIONS, "tracking", "peers", "hydra")


class Fingerprints:
    """Reads each file once, however many jobs use it."""

    def __init__(self) -> None:
        self._contents: dict[str, list[str]] = {}

    def of(self, config: DictConfig) -> str:
        options = {key: _resolved(config[key]) for key in config if key not in _LEFT_OUT}
        sources = digest([options["map"], options["scenario"], options["solver"].get("program")])
        if sources not in self._contents:
            try:
                self._contents[sources] = [_file_digest(path) for path in input_files(config)]
            except (InputError, OSError):  # for the job itself to report
                self._contents[sources] = []
        return digest([options, self._contents[sources]])


def digest(value: Any) -> str:
    text = json.dumps(_resolved(value), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def _resolved(value: Any) -> Any:
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
