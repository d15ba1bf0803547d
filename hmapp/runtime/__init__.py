"""Internal. What searches run on: a solve's context, threads and supervisor, queues, and chance."""
