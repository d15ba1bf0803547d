"""Modules that a released `_target_` names, and that have moved. Users' files still name them."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "hmapp.hierarchy.abstract": "hmapp.hierarchy.routes.abstract",
    "hmapp.hierarchy.congestion": "hmapp.hierarchy.routes.congestion",
    "hmapp.hierarchy.high_level": "hmapp.hierarchy.routes.random_shortest",
    "hmapp.hierarchy.partitioners": "hmapp.hierarchy.partitions.partitioners",
    "hmapp.hierarchy.recovery": "hmapp.hierarchy.regions.recovery",
    "hmapp.hierarchy.regional": "hmapp.hierarchy.regions.ecbs",
    "hmapp.problem.generators": "hmapp.problem.maps.generators",
    "hmapp.problem.graph_generators": "hmapp.problem.maps.graph_generators",
}


class Forwarder:
    """A finder and loader of modules, for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
