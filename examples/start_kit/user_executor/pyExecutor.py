"""The Start-Kit's executor. It sets `env` before it calls `initialize`."""

from typing import Any

import MAPF

from hmapp.library.start_kit import ENTRY

ACTIONS = [MAPF.Action(number) for number in range(3)]
COMMANDS = {True: int(MAPF.ExecutionCommand.GO), False: int(MAPF.ExecutionCommand.STOP)}


class pyExecutor:
    env: Any

    def initialize(self, milliseconds: int) -> None:
        """The planner prepares for all three."""

    def process_new_plan(self, milliseconds: int, plan: Any, staged: Any) -> list[Any]:
        """`plan` lacks the order in which robots pass each cell, so the planner's is used."""
        actions, ends = ENTRY.stage(self.env)
        for robot, own in enumerate(actions):
            staged[robot] = MAPF.VectorAction([ACTIONS[number] for number in own])
        return [MAPF.State(cell, 0, heading) for cell, heading in ends]

    def next_command(self, milliseconds: int) -> list[int]:
        return [COMMANDS[goes] for goes in ENTRY.commands(self.env, milliseconds)]
