"""The default forecast: the season, a regression on recent growth, and its errors in the most similar past weeks."""

from collections.abc import Sequence

import numpy as np
from sklearn.neighbors import NearestNeighbors

from forecasting.forecast.long_run import PRIOR_PLACES, YEAR, LongRun
from forecasting.forecast.panel import Panel, lagged, recent_mean, weeks_of
from forecasting.forecast.series import PATHS, Series, normal_scores
from forecasting.surveillance import WEEK, Array

# Chosen by backtest: see docs/forecast.md.
AHEAD_WEEKS = 4  # Neighbours give these, and the long run the rest.
NEARBY_KM, USUAL_WEEKS, LEAST_COUNT = 1000, 20, 5
RIDGE, RIDGE_EXAMPLES, RIDGE_WEEKS = 0.003, 30, 1.0  # The penalty, and what it gains with few examples or weeks.
LEAST_FEATURE_SD, FURTHEST_SDS, INTERCEPT = 0.15, 6, 0.3
TYPICAL_ERROR, LEAST_ERROR, TYPICAL_ROUGHNESS, EXAMPLE_HALF_LIFE_WEEKS = 0.3, 0.15, 0.2, 52
NEIGHBOURS, LOCAL_RIDGE = 4 * PATHS, 0.15  # All correct the regression. The nearest give the paths.
SPREAD, SPREAD_SD = 1.05, 0.3  # Their errors are stretched by this factor, whose log varies between paths.
FEED_SPREAD = 1.2  # For a feed's cases, where whole continents are surprised together.
# Assumptions.
FEWEST_EXAMPLES, PRIOR_WEEKLY_SD = 64, 0.2  # With fewer, the errors are those of a random walk.
WILDEST_PATHS, HEADROOM, LEAST_TOTAL = 3, 1.5, 0.01
HEADROOM_KEPT = 0.6  # From week to week, in a place that is near its ceiling or above it.

# Each feature's weight in the distance between two weeks, and in the regression, where more means less shrunk.
FEATURES = {
    "growth": (1, 1),
    "growth_2": (0.5, 1),  # Over the week before.
    "growth_3": (0, 1),
    "growth_4_5": (0.3, 1),
    "growth_3_days": (1, 1),
    "growth_1_day": (0, 1),
    "nearby_growth": (0, 1),
    "nearby_growth_2": (0, 1),
    "nearby_growth_3_4": (0, 0.5),
    "ahead_of_nearby": (0, 1),  # How much faster it has lately grown.
    "above_usual": (0, 1),
    "below_peak": (0, 1),
    "log_rate": (0, 1),
    "saturation": (1.3, 0),
    "log_roughness": (1, 0),
    "count_noise": (4, 0),
    "years": (0.15, 0),
}
IN_DISTANCE, IN_REGRESSION = np.array(list(FEATURES.values())).T


class Analogues:
    def __init__(self, library: Sequence[Series]):
        self._series, self._weeks = tuple(library), range(0)
        if library:
            spans = list(map(weeks_of, library))
            self._weeks = range(min(span.start for span in spans), max(span.stop for span in spans))
            self._library = Panel(library, self._weeks)
            self._long_run = LongRun(self._library)
            self._learn(self._library, self._long_run.season)

    def paths(self, series: Series, days: int) -> Array:
        span = weeks_of(series)
        if span[0] not in self._weeks or span[-1] not in self._weeks:
            return Analogues([*self._series, series]).paths(series, days)
        panel, now, weeks = Panel([series], self._weeks), self._weeks.index(span[-1]), days // WEEK + 2
        season, trend = self._long_run.season_of(panel, weeks)
        start = panel.logs[0, now] - season[0, now] + series.doubt * normal_scores(1, stream=2)
        spread = FEED_SPREAD if series.kind == "cases" and series.place.population > 0 else SPREAD
        near = start + self._changes(self._features(panel, season)[:, now], spread)
        logs = self._long_run.onward(panel, season, trend, near, weeks) + season[0, now + 1 :][:weeks, None]
        return _daily(_plausible(np.expm1(logs), series))[:, :days]

    def _learn(self, library: Panel, season: Array) -> None:
        """Fits a robust ridge regression of the next weeks' changes, and indexes its errors by their features."""
        logs = library.logs - season[:, : len(self._weeks)]
        changes = np.dstack([lagged(logs[:, ::-1], week + 1)[:, ::-1] - logs for week in range(AHEAD_WEEKS)])
        known = np.isfinite(changes.sum(axis=2) + library.growth) & (recent_mean(library.totals, 1) >= LEAST_COUNT)
        features, changes, weeks = self._features(library, season)[known], changes[known], np.nonzero(known)[1]
        self._index = None
        if len(changes) < FEWEST_EXAMPLES:
            return
        self._sds = np.hypot(features.std(axis=0), LEAST_FEATURE_SD)
        self._examples, terms, scales = self._scaled(features), self._terms(features), _scales(features)
        ridge = RIDGE + RIDGE_EXAMPLES / len(weeks) + RIDGE_WEEKS / len(set(weeks))
        weights = first_weights = 0.5 ** ((weeks.max() - weeks) / EXAMPLE_HALF_LIFE_WEEKS) / scales[:, 0] ** 2
        for _ in range(2):
            self._slopes = _slopes(terms, changes, weights, ridge)
            self._errors = (changes - terms @ self._slopes) / scales
            weights = first_weights / (np.abs(self._errors).mean(axis=1) + TYPICAL_ERROR)
        self._index = NearestNeighbors(n_neighbors=min(NEIGHBOURS, len(weeks)), algorithm="kd_tree").fit(
            _points(features)
        )

    def _changes(self, features: Array, spread: float) -> Array:
        """In the log without the season [weeks ahead, path], for one row of features."""
        if self._index is None:
            return np.cumsum(PRIOR_WEEKLY_SD * normal_scores(AHEAD_WEEKS), axis=0) * _scales(features)
        near = self._index.kneighbors(_points(features), return_distance=False)[0]
        # What a neighbour's difference from this week explains is taken out of its error.
        differences, weights = (self._examples[near] - self._scaled(features)), np.ones(len(near))
        for _ in range(2):
            centred = differences - np.average(differences, axis=0, weights=weights)
            errors = self._errors[near] - differences @ _slopes(centred, self._errors[near], weights, LOCAL_RIDGE)
            weights = 1 / (np.abs(errors - np.median(errors, axis=0)).mean(axis=1) + TYPICAL_ERROR)
        order, stretches = normal_scores(2, stream=1)
        errors = errors[order.argsort() % len(errors)]
        middle, stretch = np.median(errors, axis=0), spread * np.exp(SPREAD_SD * stretches[:, None])
        errors = middle + (errors - middle) * stretch
        return np.asarray(self._terms(features) @ self._slopes + _scales(features) * errors).T

    def _scaled(self, features: Array) -> Array:
        """Those of the regression, in SDs. A week unlike any in the library is not extrapolated far."""
        scaled = (features / self._sds * IN_REGRESSION)[:, IN_REGRESSION > 0]
        return np.asarray(scaled.clip(-FURTHEST_SDS, FURTHEST_SDS))

    def _terms(self, features: Array) -> Array:
        """Each feature also enters times the roughness, since a rough series' last week means less."""
        terms = np.c_[np.full(len(features), INTERCEPT), self._scaled(features)]
        roughness = 1.5 * np.tanh((_column(features, "log_roughness") - np.log(TYPICAL_ROUGHNESS)) / 2)
        return np.asarray(np.c_[terms, terms * roughness])

    def _features(self, panel: Panel, season: Array) -> Array:
        """[series, week, feature], from what was known in each week. What was not known is 0."""
        season = season[:, : len(self._weeks)]
        logs, seasonal_growth = panel.logs - season, season - lagged(season, 1)
        growth = logs - lagged(logs, 1)
        nearness = panel.nearness(self._library, NEARBY_KM)
        say = nearness @ self._library.say
        nearby = (nearness @ self._library.said_growth - say * seasonal_growth) / (say + PRIOR_PLACES)
        ceilings = [[one.ceiling if one.place.population > 0 else np.inf] for one in panel.series]
        thousands = [[np.nan if one.kind == "level" else one.place.population / 1000] for one in panel.series]
        features = {
            "growth": growth,
            "growth_2": lagged(growth, 1),
            "growth_3": lagged(growth, 2),
            "growth_4_5": lagged(logs, 3) - lagged(logs, 5),
            "growth_3_days": panel.growth_over(3),
            "growth_1_day": panel.growth_over(1),
            "nearby_growth": nearby,
            "nearby_growth_2": lagged(nearby, 1),
            "nearby_growth_3_4": lagged(nearby, 2) + lagged(nearby, 3),
            "ahead_of_nearby": AHEAD_WEEKS * recent_mean(np.nan_to_num(growth - nearby), AHEAD_WEEKS),
            "above_usual": logs - recent_mean(logs, USUAL_WEEKS),
            "below_peak": np.fmax.reduce([lagged(panel.logs, week) for week in range(YEAR // 2)]) - panel.logs,
            "log_rate": np.log((panel.totals + 1) / thousands),
            "saturation": np.sqrt(panel.totals / ceilings),
            "log_roughness": np.log(panel.roughness),
            "count_noise": panel.count_noise.clip(max=1 / 3),
            "years": np.ones_like(logs) * np.arange(len(self._weeks)) / YEAR,
        }
        return np.asarray(np.nan_to_num(np.dstack([features[name] for name in FEATURES])))


def _slopes(terms: Array, targets: Array, weights: Array, ridge: float) -> Array:
    weighted = terms.T * weights / weights.sum()
    return np.asarray(np.linalg.solve(weighted @ terms + ridge * np.eye(len(weighted)), weighted @ targets))


def _column(features: Array, name: str) -> Array:
    return features[:, [list(FEATURES).index(name)]]


def _points(features: Array) -> Array:
    return np.asarray((features * IN_DISTANCE)[:, IN_DISTANCE > 0])


def _scales(features: Array) -> Array:
    """How large a week's errors are likely to be, against a typical week's."""
    variance = np.exp(2 * _column(features, "log_roughness")) + 2 * _column(features, "count_noise") ** 2
    return np.asarray(np.sqrt(variance + LEAST_ERROR**2) / TYPICAL_ERROR)


def _plausible(totals: Array, series: Series) -> Array:
    """Bends weekly totals [week, path] under the ceiling, and lowers the wildest so that none decides the mean."""
    now, weeks = series.weeks[-1], np.arange(len(totals))[:, None]
    ceilings = series.ceiling * max(HEADROOM * now / series.ceiling, 1) ** (HEADROOM_KEPT**weeks)
    lift = 1 / np.sqrt(1 - (now / ceilings[0]) ** 2)  # So that the bend leaves today's value where it is.
    bent = 1 / np.hypot(1 / (lift * totals.clip(LEAST_TOTAL)), 1 / ceilings)
    return np.asarray(np.minimum(bent, np.sort(bent, axis=1)[:, [-WILDEST_PATHS - 1]]))


def _daily(totals: Array) -> Array:
    """Shares each week's total [week, path] among its days [path, day], sloping from the week before to the next."""
    slopes = np.gradient(np.log(totals.T), axis=1)
    shares = np.exp(slopes[:, :, None] * np.arange(WEEK) / WEEK)
    return np.asarray(shares * (totals.T / shares.sum(axis=2))[:, :, None]).reshape(PATHS, -1)
