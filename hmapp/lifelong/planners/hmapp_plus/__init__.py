"""The lifelong planner hmapp_plus. Start with `planner.py`, which names its parts."""

from hmapp.lifelong.planners.hmapp_plus.planner import LifelongHmappPlus

__all__ = ["LifelongHmappPlus"]
