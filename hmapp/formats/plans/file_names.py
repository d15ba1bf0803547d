"""The files that a one-shot job has only with `speed` or with `delays`."""

TRIPS_FILE = "trips.json"  # the robots' speed and size; the plan is in timeline.csv
DELAYS_FILE = "delays.csv"
# The execution, in the form of plan.txt, of paths.json or of timeline.csv.
EXECUTED_ON_GRID = "executed.txt"
EXECUTED_ON_GRAPH = "executed.json"
EXECUTED_IN_SECONDS = "executed.csv"
EXECUTION_FILES = (DELAYS_FILE, EXECUTED_ON_GRID, EXECUTED_ON_GRAPH, EXECUTED_IN_SECONDS)
