"""The Start-Kit's planner. It sets `env` before it calls `initialize`."""

from typing import Any

from hmapp.library.start_kit import ENTRY


class pyMAPFPlanner:
    env: Any

    def initialize(self, milliseconds: int) -> None:
        ENTRY.prepare(self.env, milliseconds)

    def plan(self, milliseconds: int) -> list[list[int]]:
        """It shares its time with the scheduler, which has started the clock."""
        return ENTRY.plan()
