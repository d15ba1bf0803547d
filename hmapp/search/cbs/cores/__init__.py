"""A best plan by cores: sets of agents of which one must be later. Start with `search.py`."""
