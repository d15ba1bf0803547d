"""hmapp_plus for lifelong runs. Start with `planner.py`."""

from hmapp.lifelong.planners.hmapp_plus.planner import LifelongHmappPlus

__all__ = ["LifelongHmappPlus"]
