"""Tasks without end: instances, streams of tasks, runs, and their validator."""
