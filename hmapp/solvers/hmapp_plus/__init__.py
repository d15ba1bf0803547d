"""The all-round solver, and its stages. Start with `solver.py`."""

from hmapp.solvers.hmapp_plus.solver import HmappPlus

__all__ = ["HmappPlus"]
