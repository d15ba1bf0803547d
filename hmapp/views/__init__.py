"""Charts, pictures of maps, and the replay. Start with `charts.py` or `replay/scene.py`."""
