"""95% confidence intervals. A single value has none, and then slow SciPy is not loaded."""

import math
import statistics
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


def of_percentage(successes: float, trials: int) -> Interval | None:
    """Return Wilson's interval in percent, which has a width even when all succeed or none.

    SciPy's takes only whole successes, and the repeats of an instance may have solved it in part.
    """
    if trials < 2:
        return None
    z = statistics.NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    middle = successes + z**2 / 2
    margin = z * math.sqrt(successes * (trials - successes) / trials + z**2 / 4)
    scale = 100 / (trials + z**2)
    return max(scale * (middle - margin), 0), min(scale * (middle + margin), 100)
