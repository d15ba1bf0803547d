"""Files with what the agents did: one-shot plans, and lifelong runs."""
