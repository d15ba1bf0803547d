"""A start and a goal for each agent: instances, plans, and their validator."""
