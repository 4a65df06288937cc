"""Carries paths past the weeks that analogues can foresee, and keeps them plausible.

Arrays hold log weekly totals [week, path]. Week 0 ends on the last known day.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecasting.forecast.series import Series, normal_scores
from forecasting.surveillance import Array

# Chosen by backtest: see docs/forecast.md.
FORGETTING_WEEKS = 20  # A path forgets where it was on this scale.
HALF_LIFE_WEEKS = 13  # Of a past week's say in the place's range.
# Reports can dwindle without limit, but a rise needs a wave, so each side has its own log SD.
LEAST_FALL_SD, FALL_PER_SD = 1.2, 1.6  # Downwards: a floor, combined with this multiple of the range's SD.
RISE_WEEKS, RISE_HALF_LIFE_WEEKS = 12, 26  # Upwards: from the place's past rises over this many weeks.
SD_PER_RISE, LEAST_RISE_SD, GREATEST_RISE_SD = 1.3, 0.7, 2.5
# Assumptions.
WAVE_WEEKS = 21  # Paths rise and fall over about this long.
LEAST_WIDENING = 1.1  # Times the SD of the last week that analogues gave.
HEADROOM, HEADROOM_WEEKS = 1.5, 4  # A place near its ceiling may rise this much further, for about this long.
WILDEST_PATHS = 3  # These are lowered to the next, so that none decides the mean.


def widened(known: Array, series: Series, weeks: int) -> Array:
    """The first `weeks` rows of paths that start as `known` and settle into the place's recent range."""
    later = np.arange(1, max(weeks - len(known), 0) + 1)[:, None]
    middle, fall_sd, rise_sd = _recent_range(series)
    waves = _waves(len(later))
    sd = np.maximum(np.where(waves > 0, rise_sd, fall_sd), LEAST_WIDENING * known[-1].std())
    kept = np.exp(-later / FORGETTING_WEEKS)
    onward = middle + kept * (known[-1] - middle) + np.sqrt(1 - kept**2) * sd * waves
    return np.vstack([known, onward])[:weeks]


def plausible(logs: Array, series: Series) -> Array:
    """Bends paths under the ceiling, as a wave slows when it runs out of people, and reins in the wildest."""
    now = np.median(logs[0])
    headroom = max(now + np.log(HEADROOM / series.ceiling), 0)
    ceilings = np.log(series.ceiling) + headroom * np.exp(-np.arange(len(logs))[:, None] / HEADROOM_WEEKS)
    # x becomes 1 / √(1/x² + 1/ceiling²), after a lift that makes this leave today's value where it is.
    lift = -np.log1p(-np.exp(2 * (now - ceilings[0]))) / 2
    bent = -np.logaddexp(-2 * (logs + lift), -2 * ceilings) / 2
    return np.asarray(np.minimum(bent, np.partition(bent, -WILDEST_PATHS - 1, axis=1)[:, -WILDEST_PATHS - 1, None]))


def _recent_range(series: Series) -> tuple[float, float, float]:
    """The mean of the log weekly totals, the latest counting most, and the SDs below and above it."""
    # The zeros before a place's first case are no part of its range.
    logs = np.log(series.weeks[np.argmax(series.weeks > 0) :][::-1] + 0.5)
    ago = np.flatnonzero(np.isfinite(logs))
    weights = 0.5 ** (ago / HALF_LIFE_WEEKS)
    middle = np.average(logs[ago], weights=weights)
    sd = np.sqrt(np.average((logs[ago] - middle) ** 2, weights=weights))

    rises = np.maximum(logs[:-RISE_WEEKS] - logs[RISE_WEEKS:], 0)
    ago = np.flatnonzero(np.isfinite(rises))
    # One rise by a factor of e is added, for a series too short to have any.
    rise = np.sqrt(np.average(np.r_[1, rises[ago] ** 2], weights=np.r_[1, 0.5 ** (ago / RISE_HALF_LIFE_WEEKS)]))
    rise_sd = np.clip(SD_PER_RISE * rise, LEAST_RISE_SD, GREATEST_RISE_SD)
    return float(middle), float(np.hypot(LEAST_FALL_SD, FALL_PER_SD * sd)), float(rise_sd)


@cache
def _waves(weeks: int) -> Array:
    """Smooth random courses [week, path]. Each week holds the same values, so the spread does not wobble."""
    noise = normal_scores(weeks + WAVE_WEEKS, stream=3)
    smooth = sliding_window_view(noise, WAVE_WEEKS, axis=0)[:weeks] @ np.hanning(WAVE_WEEKS)
    return np.asarray(np.sort(noise[0])[smooth.argsort().argsort()])
