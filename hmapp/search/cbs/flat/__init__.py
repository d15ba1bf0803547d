"""The search of a whole instance, as one region. Start with `tree.py`, then `optimal.py`."""
