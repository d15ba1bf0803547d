"""Files with the tasks of a lifelong problem."""

AGENT_FILE, TASK_FILE = "instance.agents", "instance.tasks"  # in a copy of a League problem
SHIFT_FILE, TIMELINE_FILE, TASK_TABLE_FILE = "shift.json", "timeline.csv", "tasks.csv"
