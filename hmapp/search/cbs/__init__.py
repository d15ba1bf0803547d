"""Conflict-based search, optimal and bounded. Start with `ecbs.py`, the one constraint-tree search.

`reasoning/` has its stronger splits and its heuristic, and `flat/` puts it to a whole instance.
"""
