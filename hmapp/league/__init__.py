"""The League of Robot Runners of 2026, whose robots move tick by tick. Start with `entry.py`."""
