"""How infectious one infector is, against the average: gamma by default, and Pareto in the paper."""

import numpy as np

from forecasting.surveillance import Array

# Published: the pooled k of Du et al. (doi 10.1111/tbed.14655), at second hand. A gamma of this shape makes one
# infector's offspring negative binomial with this k at a known dose. Doubt about the dose then lowers it.
DISPERSION = 0.55
PAPER_SHAPE = 1.16  # Donnat et al. (doi 10.1101/2021.05.13.21256857).
PAPER_LOWEST = (PAPER_SHAPE - 1) / PAPER_SHAPE  # Gives a mean of 1.


def infection_probability(mean_dose: Array) -> Array:
    """The mean of 1 − exp(−dose × infectiousness) over infectors."""
    return -np.expm1(-DISPERSION * np.log1p(mean_dose / DISPERSION))


def paper_survival(count: Array, expected: Array) -> Array:
    """The chance of more than `count` when the `expected` total [event, path] takes one unbounded draw."""
    ratio = PAPER_LOWEST * expected / np.maximum(count, 1e-300)[:, None]
    return np.asarray((np.minimum(ratio, 1) ** PAPER_SHAPE).mean(axis=1))


def paper_quantile(level: float, expected: Array) -> Array:
    """By bisection between the quantiles of the lowest path and of the highest."""
    draw = PAPER_LOWEST * (1 - level) ** (-1 / PAPER_SHAPE)
    low, high = expected.min(axis=1) * draw, expected.max(axis=1) * draw
    for _ in range(24):
        middle = (low + high) / 2
        above = paper_survival(middle, expected) > 1 - level
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.asarray(high)
