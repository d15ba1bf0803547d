"""For solvers that go in rounds, and give up when the rounds stop helping."""

from typing import Any


class Stalls:
    """Counts the rounds in a row that left no less to do than the best round before them."""

    def __init__(self) -> None:
        self.count = 0
        self._least: Any = None

    def note(self, work_left: Any) -> int:
        """Record what a round has left to do, in any ordered measure, and return the count."""
        if self._least is None or work_left < self._least:
            self._least, self.count = work_left, 0
        else:
            self.count += 1
        return self.count

    def describe(self, rounds: str) -> str:
        return f"{self.count} {rounds} in a row brought the agents no nearer to their goals"
