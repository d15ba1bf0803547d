"""Files with a graph, its agents, or both."""
