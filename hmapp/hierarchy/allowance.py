"""A limit on HMAPP's work that grows with its progress, for a caller who has other ways to try."""

from dataclasses import dataclass

from hmapp.jit.arrays import ENDLESS

_HEAD_START = 30  # timesteps' worth of work, for planning the first paths


@dataclass(frozen=True)
class Allowance:
    effort: float  # low-level states for each step that the agents have taken
    agents: int
    lower_bound: int  # on the sum of costs; waiting past it earns no more
    used_before: int = 0  # by earlier attempts

    def states_by(self, time: int) -> int:
        steps = min(time * self.agents, self.lower_bound) + _HEAD_START * self.agents
        return int(min(self.used_before + self.effort * steps, ENDLESS))
