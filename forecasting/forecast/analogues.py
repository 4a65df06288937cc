"""The default forecast: what followed similar weeks in any place, applied as a ratio."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from forecasting.forecast.library import FEATURES, Library
from forecasting.forecast.series import PATHS, Series, normal_scores
from forecasting.forecast.widening import plausible, widened
from forecasting.reporting import WEEK
from forecasting.surveillance import Array

# Chosen by backtest: see docs/forecast.md.
NEIGHBOURS = 3 * PATHS  # All inform the correction. The nearest give the paths.
OTHER_REGION = 0.02  # Added to the squared distance.
RIDGE = 0.05
OUTLIER_SCALE = 0.2  # A neighbour whose course lies this far from the rest has half the say.
SPREAD = 1.2  # Neighbours share their waves, so they differ less than the future does from them.
SPREAD_SD = 0.3  # Of the log of that factor between paths, which lengthens the tails.
LEVEL_TREND, LEVEL_SPREAD = 0.6, 1.0  # Wastewater keeps to a trend less than counts with the same past do.
STARTING_COUNT, STARTING_WEEKS = 10, 6  # Weeks are pooled until they hold this count, or are this many.
# Assumptions.
LEAST_LEVEL = 0.1  # Per million a day.
FURTHEST_SDS = 5  # The correction is not extrapolated further, for a week unlike any in the library.

WEIGHTS = np.array([feature.weight for feature in FEATURES.values()])
ADJUSTS = np.array([feature.adjusts for feature in FEATURES.values()])


class Analogues:
    """Learns from cases, or from deaths for a series of deaths. A level follows the shape of cases."""

    def __init__(self, cases: Sequence[Series], deaths: Sequence[Series]):
        self._cases, self._deaths = tuple(cases), tuple(deaths)

    @cached_property
    def _of_cases(self) -> "Neighbours":
        return Neighbours(Library(self._cases))

    @cached_property
    def _of_deaths(self) -> "Neighbours":
        return Neighbours(Library(self._deaths))

    def paths(self, series: Series, days: int) -> Array:
        neighbours = self._of_deaths if series.kind == "deaths" else self._of_cases
        # Log weekly totals [week, path]. Week 0 ends on the last known day.
        start = _start(series)
        weeks = np.vstack([start, start + neighbours.courses(series)])
        weeks = plausible(widened(weeks, series, days // WEEK + 3), series)
        # A week's mean belongs to its middle day.
        before, part = np.divmod(np.arange(days) + (WEEK + 1) // 2, WEEK)
        daily = weeks[before] + np.diff(weeks, axis=0)[before] * part[:, None] / WEEK
        return np.asarray(np.exp(daily.T) / WEEK)


class Neighbours:
    """Searches a library. One product of a matrix and a vector is quicker here than building a tree."""

    def __init__(self, library: Library):
        self._library = library
        self._points = library.features * WEIGHTS
        self._squares = self._points**2
        self._scales = library.features.std(axis=0) + 1e-6 if len(library.features) else WEIGHTS

    def courses(self, series: Series) -> Array:
        """Changes in the log weekly total [weeks ahead, path]. No weeks, if the library is too small."""
        library = self._library
        if len(library.courses) < PATHS:
            return np.empty((0, PATHS))
        own = library.describe(series, np.array([len(series.weeks) - 1]))[0]
        known = np.isfinite(own) & library.known
        own = np.where(known, own, 0)
        distances = self._squares @ known - 2 * self._points @ (own * WEIGHTS)
        distances += OTHER_REGION * (library.regions != series.region)
        nearest = np.argpartition(distances, min(NEIGHBOURS, len(distances)) - 1)[:NEIGHBOURS]
        nearest = nearest[np.argsort(distances[nearest])]
        differences = ((library.features[nearest] - own) / self._scales)[:, known & ADJUSTS]
        courses = _corrected(library.courses[nearest], differences.clip(-FURTHEST_SDS, FURTHEST_SDS))
        middle = np.median(courses, axis=0)
        trend, spread = (LEVEL_TREND, LEVEL_SPREAD) if series.kind == "level" else (1, SPREAD)
        order, stretch = normal_scores(2, stream=1)
        deviations = (courses[order.argsort()] - middle).T
        return np.asarray(trend * middle[:, None] + deviations * spread * np.exp(SPREAD_SD * stretch))


def _corrected(courses: Array, differences: Array) -> Array:
    """Takes out of each course what its difference from the target explains, by a robust ridge regression."""
    weights = np.ones(len(courses))
    for _ in range(2):
        weights /= weights.sum()
        centred = differences - weights @ differences
        weighted = centred.T * weights
        slopes = np.linalg.solve(weighted @ centred + RIDGE * np.eye(len(weighted)), weighted @ courses)
        corrected = courses - differences @ slopes
        weights = 1 / (np.abs(corrected - np.median(corrected, axis=0)).mean(axis=1) + OUTLIER_SCALE)
    return np.asarray(corrected)


def _start(series: Series) -> Array:
    """The log weekly total now, one value a path. A small count leaves it uncertain."""
    if series.kind == "level":
        return np.full(PATHS, np.log(max(series.weeks[-1], LEAST_LEVEL * WEEK)))
    latest = series.weeks[: -STARTING_WEEKS - 1 : -1]
    totals = np.cumsum(latest[np.isfinite(latest)])
    weeks = min(int(np.searchsorted(totals, STARTING_COUNT)) + 1, len(totals))
    count = totals[weeks - 1] + 0.5  # Jeffreys' prior.
    return np.asarray(np.log(count / weeks) + normal_scores(1, stream=2)[0] / np.sqrt(count + 0.5))
