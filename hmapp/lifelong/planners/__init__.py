"""The planners of lifelong runs: `pibt`, `rhcr` and `hmapp_plus`. The first is the simplest."""
