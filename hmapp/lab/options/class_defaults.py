"""Hydra plugins that show each choice with its class's defaults, so that all can be overridden."""

import contextlib
from pathlib import Path

from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult, ConfigSource
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import OmegaConf

from hmapp.choices import SOLVER_GROUPS, with_defaults

_COMPLETED_GROUPS = (*SOLVER_GROUPS, "assignment", "delays", "battery")


class CompletedChoices(ConfigSource):
    """Loads a choice's file, and adds its class's defaults. Hydra's own source lists the files."""

    @staticmethod
    def scheme() -> str:
        return "completed"

    def load_config(self, config_path: str) -> ConfigResult:
        text = self._file(config_path).read_text(encoding="utf-8")
        config = OmegaConf.create(text)
        if isinstance(node := OmegaConf.to_container(config), dict):
            # A wrong _target_ is reported when it is built.
            with contextlib.suppress(ImportError, AttributeError, ValueError):
                config = OmegaConf.create(with_defaults({str(k): v for k, v in node.items()}))
        return ConfigResult(self.provider, self.full_path(), config, self._get_header_dict(text))

    def is_config(self, config_path: str) -> bool:
        is_ours = config_path.partition("/")[0] in _COMPLETED_GROUPS
        return is_ours and self._file(config_path).is_file()

    def is_group(self, config_path: str) -> bool:
        return False

    def available(self) -> bool:
        return True

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        return []

    def _file(self, config_path: str) -> Path:
        return Path(self.path, f"{config_path.removesuffix('.yaml')}.yaml")


class CompletedChoicesFirst(SearchPathPlugin):
    """Puts that source ahead of Hydra's own source for conf/."""

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for folder in [place.path for place in search_path.get_path() if place.provider == "main"]:
            path = f"{CompletedChoices.scheme()}://{folder.removeprefix('file://')}"
            search_path.prepend("hmapp", path, SearchPathQuery(provider="main"))
