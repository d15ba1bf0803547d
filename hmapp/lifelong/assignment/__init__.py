"""Who takes which task of a pool. `request.py` says what is asked; `matching.py` is the default."""

from hmapp.lifelong.assignment.by_urgency import ByUrgency
from hmapp.lifelong.assignment.matching import Matching
from hmapp.lifelong.assignment.request import Assignment, Request
from hmapp.lifelong.assignment.simple_rules import Greedy, InTurn

__all__ = ["Assignment", "ByUrgency", "Greedy", "InTurn", "Matching", "Request"]
