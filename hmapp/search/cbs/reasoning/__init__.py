"""Symmetry reasoning and the dependency heuristic, over whole MDDs. Start with `splitting.py`."""
