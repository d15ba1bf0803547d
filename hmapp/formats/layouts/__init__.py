"""The layouts that fleets use, in metres. Start with `layout.py` and `draft.py`."""
