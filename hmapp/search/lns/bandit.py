"""Sharing out work among alternatives, by what each has lately gained for its work."""

from hmapp.jit.arrays import Floats
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, zeroed
from hmapp.runtime.random_numbers import Rng, roulette

_MEMORY = 0.999  # how much of the record outlasts one more try
_EXPLORATION = 0.03  # every arm's least share of the work, beside the best one's


class Bandit(Struct):
    arms: int
    gains: Floats = zeroed("arms")
    efforts: Floats = zeroed("arms")
    tries: Floats = zeroed("arms")
    weights: Floats = zeroed("arms")


@kernel
def choose_arm(bandit: Bandit, rng: Rng) -> int:
    best = 1e-12
    for arm in range(len(bandit.tries)):
        if bandit.tries[arm] < 0.5:
            return arm
        best = max(best, bandit.gains[arm] / bandit.efforts[arm])
    for arm in range(len(bandit.tries)):
        merit = bandit.gains[arm] / bandit.efforts[arm] / best
        bandit.weights[arm] = (
            (merit * merit + _EXPLORATION) * bandit.tries[arm] / bandit.efforts[arm]
        )
    return roulette(rng, bandit.weights)


@kernel
def reward_arm(bandit: Bandit, chosen: int, gain: int, effort: int) -> None:
    for arm in range(len(bandit.tries)):
        bandit.gains[arm] *= _MEMORY
        bandit.efforts[arm] *= _MEMORY
        bandit.tries[arm] *= _MEMORY
    bandit.gains[chosen] += gain
    bandit.efforts[chosen] += effort
    bandit.tries[chosen] += 1
