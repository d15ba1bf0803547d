"""The Start-Kit's scheduler. It sets `env` before it calls `initialize`."""

from typing import Any

from hmapp.library.start_kit import ENTRY


class pyTaskScheduler:
    env: Any

    def initialize(self, milliseconds: int) -> None:
        """The planner prepares for all three."""

    def plan(self, milliseconds: int) -> list[int]:
        return ENTRY.schedule(self.env, milliseconds)
