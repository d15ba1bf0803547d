"""When robots are late. Delays do not depend on what robots do, so all planners meet the same."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hmapp.errors import InputError
from hmapp.jit.arrays import Ints
from hmapp.options import check_number, check_whole
from hmapp.problem.limits import MOST_TIMESTEPS


@dataclass(frozen=True, kw_only=True)
class RandomDelays:
    rate: float = 0.02  # the chance, in each step, that a robot which is not late becomes so
    least: int = 1  # steps
    most: int = 5

    def __post_init__(self) -> None:
        check_number("delays.rate", self.rate, 0, 1)
        check_whole("delays.least", self.least, 1, MOST_TIMESTEPS)
        check_whole("delays.most", self.most, 1, MOST_TIMESTEPS)
        if self.most < self.least:
            raise InputError(f"delays.least={self.least} is over delays.most={self.most}")

    @property
    def purpose(self) -> str:
        """The name of the stream of random numbers, which decides the draws with the job's seed."""
        return "delays"

    def draw(self, robots: int, random: np.random.Generator) -> Iterator[tuple[Ints, Ints]]:
        """Yield for each step the robots whose delays begin with it, and those delays' lengths."""
        left = np.zeros(robots, np.int32)
        while True:
            left -= left > 0
            chosen = self._choose(np.flatnonzero(left == 0).astype(np.int32), robots, random)
            left[chosen] = self._lengths(len(chosen), random)
            yield chosen, left[chosen]

    def _choose(self, punctual: Ints, robots: int, random: np.random.Generator) -> Ints:
        return punctual[random.random(len(punctual)) < self.rate]

    def _lengths(self, count: int, random: np.random.Generator) -> Ints:
        return random.integers(self.least, self.most, count, np.int32, endpoint=True)


@dataclass(frozen=True, kw_only=True)
class LeagueDelays(RandomDelays):
    """The delays that a League problem of 2026 asks for in its `delayConfig`."""

    seed: int
    poisson: bool  # the whole fleet's count of new delays is drawn, however many are late
    bell: tuple[float, float] | None  # lengths' mean and deviation, as shares of their range

    @property
    def purpose(self) -> str:
        return f"delays {self.seed}"

    def _choose(self, punctual: Ints, robots: int, random: np.random.Generator) -> Ints:
        if not self.poisson:
            return super()._choose(punctual, robots, random)
        count = min(random.poisson(robots * self.rate), len(punctual))
        return random.choice(punctual, count, replace=False) if count else punctual[:0]

    def _lengths(self, count: int, random: np.random.Generator) -> Ints:
        if not self.bell:
            return super()._lengths(count, random)
        shares = random.normal(*self.bell, count).clip(0, 1)
        return (self.least + shares * (self.most - self.least) + 0.5).astype(np.int32)
