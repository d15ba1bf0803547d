"""The constraint-tree search of a whole instance, as one region. Start with `tree.py`."""
