"""Grids and graphs: their areas, distances, drawings and generators. Start with `graph.py`."""
