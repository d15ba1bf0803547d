"""Files with a grid, its agents, or both."""
