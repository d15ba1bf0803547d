"""Planning region by region, as HMAPP does. Start with `coordinator.py`, the paper's algorithm.

Its three parts are `partitions/`, which cuts the map into regions, `routes/`, which chooses each
agent's regions, and `regions/`, which plans the paths inside them.
"""
