"""How the command ends."""

SUCCESS, FAILURE, BAD_INPUT = range(3)
INTERRUPTED_SWEEP = 130
