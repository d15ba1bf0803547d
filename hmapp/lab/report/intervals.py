"""95% confidence intervals. One instance has none. SciPy is slow to load, so it waits for more."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Interval = tuple[float, float]

CONFIDENCE = 0.95


def margins(samples: ArrayLike) -> NDArray[np.float64]:
    """Half the width of Student's interval for the mean, over the first axis."""
    from scipy import stats

    values = np.asarray(samples, float)
    errors = values.std(axis=0, ddof=1) / np.sqrt(len(values))
    return np.asarray(stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * errors)


def of_mean(values: Sequence[float]) -> Interval | None:
    if len(values) < 2:
        return None
    mean, margin = float(np.mean(values)), float(margins(values))
    return mean - margin, mean + margin


def of_percentage(successes: int, trials: int) -> Interval | None:
    """Wilson's, which is not empty when all succeed or none."""
    if trials < 2:
        return None
    from scipy import stats

    low, high = stats.binomtest(successes, trials).proportion_ci(CONFIDENCE, "wilson")
    return 100 * float(low), 100 * float(high)
