"""High-level plans: the regions that each agent passes through. Start with `interface.py`."""
