"""The two simple forecasts that any other has to beat."""

import numpy as np

from forecasting.forecast.series import PATHS, Series, normal_scores
from forecasting.surveillance import WEEK, Array

TREND_WEEKS = 4  # The paper fits every method to 28 days.


class Flat:
    """The last week again, give or take the place's own past weekly changes, as in the hubs' baseline."""

    def paths(self, series: Series, days: int) -> Array:
        changes = np.diff(series.weeks)
        changes = changes[np.isfinite(changes)]
        either_way = np.r_[changes, -changes] if len(changes) else np.zeros(1)
        steps = np.quantile(either_way, (np.arange(PATHS) + 0.5) / PATHS)
        order = normal_scores(-(-days // WEEK)).argsort(axis=1)
        walks = np.cumsum(steps[order], axis=0).T
        weeks = np.maximum(series.weeks[-1] + walks - np.median(walks, axis=0), 0)
        return np.repeat(weeks / WEEK, WEEK, axis=1)[:, :days]


class Exponential:
    """A straight line through the logs of the last weeks, with the uncertainty of its slope."""

    def paths(self, series: Series, days: int) -> Array:
        logs = np.log(series.weeks[-TREND_WEEKS:] + 0.5)
        known = np.flatnonzero(np.isfinite(logs))
        slope, variance = 0.0, 0.0
        if len(known) > 2:
            (slope, _), covariance = np.polyfit(known, logs[known], 1, cov=True)
            variance = covariance[0, 0]
        slopes = slope + np.sqrt(variance) * normal_scores(1)[0]
        weeks_on = (np.arange(days) + (WEEK + 1) / 2) / WEEK  # From the middle of the last week.
        logs = logs[-1] + np.outer(slopes, weeks_on)
        return np.asarray(np.exp(np.minimum(logs, np.log(max(series.ceiling, series.weeks[-1])))) / WEEK)
