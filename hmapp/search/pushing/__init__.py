"""Bringing one agent to a vertex, whatever the others have to do for it. Start with `search.py`."""
