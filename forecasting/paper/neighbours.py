"""The nearest-neighbour forecast of Donnat et al., Appendix A (doi 10.1101/2021.05.13.21256857)."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.neighbors import NearestNeighbors

from forecasting.forecast.baselines import Flat
from forecasting.forecast.series import Series, normal_scores, running_weeks
from forecasting.surveillance import WEEK, Array

NEIGHBOURS, WINDOW_DAYS, STEP_DAYS = 100, 28, 14


class PaperNeighbours:
    """Matches 28 days of smoothed counts per million, and shifts what followed to start at the last value.

    The paper forecasts 28 days. Each path then keeps its last value.
    """

    def __init__(self, library: Sequence[Series], weighted: bool, correlation: bool):
        # The paper's weight, 1 / (28 − day), is infinite on the last day, so days are counted from 0.
        self._weights = 1 / np.arange(WINDOW_DAYS, 0, -1) if weighted else np.ones(WINDOW_DAYS)
        self._correlation = correlation
        spans = np.vstack([np.empty((0, 2 * WINDOW_DAYS)), *map(_spans, library)])
        past, future = np.hsplit(spans, 2)
        self._changes = future - past[:, -1:]
        self._index = NearestNeighbors(n_neighbors=min(NEIGHBOURS, len(past)), algorithm="ball_tree")
        if len(past):
            self._index.fit(self._coordinates(past))

    def paths(self, series: Series, days: int) -> Array:
        if not len(self._changes):
            return Flat().paths(series, days)
        window = _latest_window(series) / series.millions
        nearest = self._index.kneighbors(self._coordinates(window[None]), return_distance=False)[0]
        chosen = nearest[normal_scores(1)[0].argsort() % len(nearest)]
        courses = np.maximum(window[-1] + self._changes[chosen], 0) * series.millions
        # A mean of the last seven days is the rate of three days ago.
        return np.asarray(courses[:, np.minimum(np.arange(days) + WEEK // 2, WINDOW_DAYS - 1)])

    def _coordinates(self, windows: Array) -> Array:
        """Points whose L2 distance ranks windows as the chosen distance does."""
        if not self._correlation:
            return np.asarray(windows * np.sqrt(self._weights))
        centred = windows - np.average(windows, axis=1, weights=self._weights, keepdims=True)
        scaled = centred * np.sqrt(self._weights)
        # Between unit vectors, the squared distance is 2 (1 − correlation).
        return np.asarray(scaled / np.maximum(np.linalg.norm(scaled, axis=1, keepdims=True), 1e-9))


def _spans(series: Series) -> Array:
    """Each wholly known past window of the 7-day mean per million, with the 28 days after it."""
    smooth = np.r_[np.full(2 * WINDOW_DAYS, np.nan), running_weeks(series.daily) / WEEK / series.millions]
    spans = sliding_window_view(smooth, 2 * WINDOW_DAYS)[::-STEP_DAYS]
    return np.asarray(spans[np.isfinite(spans).all(axis=1)])


def _latest_window(series: Series) -> Array:
    """The last 28 days of the 7-day mean, with unknown days filled in from the known ones beside them."""
    known = np.flatnonzero(~np.isnan(series.daily))
    days = series.last_day + np.arange(2 - WINDOW_DAYS - WEEK, 1)
    return running_weeks(np.interp(days, known, series.daily[known]))[WEEK - 1 :] / WEEK
