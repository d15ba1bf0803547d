"""Robots that move in their own time. Start with `dependency_graph.py`."""
