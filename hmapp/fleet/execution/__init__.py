"""Carrying out a plan safely at any timing. Start with `dependency_graph.py`."""
