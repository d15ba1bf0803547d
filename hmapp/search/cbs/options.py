"""The options of the constraint-tree search, apart from its parts, which are slow to import.

Regional searches take only bypass, target reasoning and conflict priorities. Their replans seldom
expand a node, so the other parts have nothing to gain there.
"""

from dataclasses import dataclass, fields

from hmapp.options import check_choice, check_number, check_switch

OBJECTIVES = ("soc", "makespan")
LARGEST_W = 1000

_SWITCH_TYPES = bool, bool | None


@dataclass(frozen=True, kw_only=True)
class EcbsOptions:
    w: float = 1.2
    objective: str = "soc"
    bypass: bool = True
    target_reasoning: bool = True
    conflict_priorities: bool = True

    def __post_init__(self) -> None:
        check_number("w", self.w, 1, LARGEST_W)
        check_choice("objective", self.objective, OBJECTIVES)
        for switch in (field.name for field in fields(self) if field.type in _SWITCH_TYPES):
            check_switch(f"search.{switch}", getattr(self, switch))


@dataclass(frozen=True, kw_only=True)
class TreeOptions(EcbsOptions):
    """None is on, unless all the switches of EcbsOptions are off: that is the textbook search."""

    rectangle_reasoning: bool | None = None
    corridor_reasoning: bool | None = None
    dependency_heuristic: bool | None = None
    independence_detection: bool | None = None
    joint_search: bool | None = None

    def __post_init__(self) -> None:
        usual = bool(self.bypass or self.target_reasoning or self.conflict_priorities)
        for switch in TreeOptions.__annotations__:
            if getattr(self, switch) is None:
                object.__setattr__(self, switch, usual)
        super().__post_init__()

    @property
    def allow_cores(self) -> bool:
        """Who turns a switch off wants to measure the tree, which the core search would hide."""
        switches = (field.name for field in fields(TreeOptions) if field.type in _SWITCH_TYPES)
        return self.objective == "soc" and all(getattr(self, switch) for switch in switches)


@dataclass(frozen=True, kw_only=True)
class EecbsOptions(TreeOptions):
    explicit_estimation: bool = True
    flex: bool = True
    restarts: bool = True
