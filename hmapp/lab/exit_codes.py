"""The command's exit codes."""

SUCCESS, FAILURE, BAD_INPUT = range(3)
INTERRUPTED_SWEEP = 130  # as a shell reports Ctrl-C
