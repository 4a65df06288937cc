"""Where a place goes in the long run: its season, its usual level, and how far it has strayed from both."""

from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from forecasting.forecast.panel import Panel, lagged, recent_mean
from forecasting.forecast.series import normal_scores
from forecasting.surveillance import Array

YEAR, EXACT_YEAR = 52, 52.18  # Weeks.
# Chosen by backtest: see docs/forecast.md.
SEASON_KM, SEASON_BLUR_WEEKS = 900, 1.3
PAST_YEARS, YEAR_WEIGHT = 5, 0.5  # The second is each year's weight against the one after it.
PRIOR_PLACES, PRIOR_YEAR_WEIGHT = 0.3, 2  # With no growth, added to a mean over nearby places and to one over years.
CALM_GROWTH = 0.055  # A year whose weekly growth is wilder than this, as in a variant's wave, counts less.
STRENGTH_WEEKS, STRENGTH_HALF_LIFE_WEEKS = 13, 52  # The season is judged on changes over the first.
WILD_CHANGE_VARIANCE = 0.1  # Changes this wild have half the say in that.
PRIOR_STRENGTH, PRIOR_VARIANCE, STRONGEST = 0.7, 0.05, 0.8
USUAL_HALF_LIFE_WEEKS, TREND_KEPT = 30, 0.3
FORGETTING_WEEKS = 12  # A path forgets where it was on this scale.
ERROR_WEEKS, ERROR_HALF_LIFE_WEEKS = 20, 39  # The range comes from past errors this far ahead.
PRIOR_SD, PRIOR_WEEKS = 1.2, 4
WAVE_WEEKS, WIDEST_RISE_SD = 4, 2.0  # Assumptions: how smoothly paths wander, and how far upwards.


class LongRun:
    """Learns from a library how well earlier years foretold each place's changes, and how wrong the rest was."""

    def __init__(self, library: Panel):
        self._library = library
        foretold = self._past_years(library, 0)[0][:, : len(library.weeks)]
        actual, foretold = (logs - lagged(logs, STRENGTH_WEEKS) for logs in (library.logs, foretold))
        recency = 0.5 ** (np.arange(len(library.weeks))[::-1] / STRENGTH_HALF_LIFE_WEEKS)
        wildness = recent_mean(actual**2 + foretold**2, STRENGTH_WEEKS) / WILD_CHANGE_VARIANCE
        weights = library.say * np.isfinite(actual) * recency / (1 + wildness)
        moments = [np.nansum(weights * product, axis=1) for product in (foretold * actual, foretold**2, 1)]
        self._moments = np.transpose(moments)
        self.season, trend = self.season_of(library, 0)
        self._variances = _error_variances(library, self.season, trend)

    def season_of(self, panel: Panel, ahead: int) -> tuple[Array, Array]:
        """The season's part in the log, and the trend a week, to `ahead` weeks past the panel's end."""
        agreement, variance, weight = (panel.nearness(self._library, SEASON_KM) @ self._moments).T
        prior = PRIOR_VARIANCE * weight
        strength = ((agreement + PRIOR_STRENGTH * prior) / (variance + prior + 1e-9)).clip(0, STRONGEST)[:, None]
        season, trend = self._past_years(panel, ahead)
        return strength * season, strength * TREND_KEPT * trend

    def onward(self, panel: Panel, season: Array, trend: Array, known: Array, weeks: int) -> Array:
        """Extends one series' logs [week, path], which leave the season out, to `weeks` weeks."""
        now = int(np.flatnonzero(np.isfinite(panel.logs))[-1])
        nearness = panel.nearness(self._library, SEASON_KM)[0] * self._library.say[:, -YEAR:].mean(axis=1)
        own = _error_variances(panel, season, trend)[0]
        nearby = (nearness @ self._variances + 1e-3 * own) / (nearness.sum() + 1e-3)
        fall_sd, rise_sd = np.sqrt((own + nearby) / 2)
        later = np.arange(max(weeks - len(known), 0) + 1.0)[:, None]
        usual = _usual(panel, season)[0, now] + trend[0, now] * _trend_weeks(len(known) + later)
        waves, kept = _waves(len(later)), np.exp(-later / FORGETTING_WEEKS)
        sd = np.where(waves > 0, min(rise_sd, WIDEST_RISE_SD), fall_sd)
        onward = usual + kept * (known[-1] - usual[0]) + np.sqrt(1 - kept**2) * sd * waves
        return np.vstack([known[:-1], onward])[:weeks]

    def _past_years(self, panel: Panel, ahead: int) -> tuple[Array, Array]:
        """The course that nearby places took in earlier years, split into a season and a trend."""
        sums = panel.nearness(self._library, SEASON_KM) @ np.array([self._library.said_growth, self._library.say])
        shares = np.pad(sums / (sums[1] + PRIOR_PLACES), ((0, 0), (0, 0), (0, YEAR)))
        shares = gaussian_filter1d(shares, SEASON_BLUR_WEEKS, mode="constant")
        shares /= CALM_GROWTH**2 + uniform_filter1d(shares[0] ** 2, YEAR)
        years = [[lagged(part, round(EXACT_YEAR * (k + 1)), 0) for part in shares] for k in range(PAST_YEARS)]
        growth, weight = np.tensordot(YEAR_WEIGHT ** np.arange(PAST_YEARS), years, 1)
        growth /= weight + PRIOR_YEAR_WEIGHT
        growth = np.hstack([growth, np.tile(growth[:, -YEAR:], ahead // YEAR + 1)])
        course, trend = np.cumsum(growth, axis=1), uniform_filter1d(growth, YEAR, origin=-YEAR // 2)
        return course - uniform_filter1d(course, YEAR, mode="nearest"), trend


def _usual(panel: Panel, season: Array) -> Array:
    """The recent mean log without the season. The zeros before a place's first case are no part of it."""
    logs = np.where(np.nancumsum(panel.totals, axis=1) > 0, panel.logs, np.nan)
    return recent_mean(logs - season[:, : len(panel.weeks)], USUAL_HALF_LIFE_WEEKS)


def _trend_weeks(ahead: Array | int) -> Array:
    """How many weeks of trend lie between the usual level, which lags, and a week ahead. A trend fades in a year."""
    return np.asarray(USUAL_HALF_LIFE_WEEKS / np.log(2) + YEAR * -np.expm1(-ahead / YEAR))


def _error_variances(panel: Panel, season: Array, trend: Array) -> Array:
    """[series, below or above]: the recent squared errors of reverting to the usual level, half by their side."""
    logs, usual = panel.logs - season[:, : len(panel.weeks)], _usual(panel, season)
    expected = usual + trend[:, : len(panel.weeks)] * _trend_weeks(ERROR_WEEKS)
    errors = logs - lagged(expected + np.exp(-ERROR_WEEKS / FORGETTING_WEEKS) * (logs - usual), ERROR_WEEKS)
    sides = (side**2 + errors**2 / 2 for side in (np.minimum(errors, 0), np.maximum(errors, 0)))
    return np.transpose([recent_mean(side, ERROR_HALF_LIFE_WEEKS, PRIOR_SD**2, PRIOR_WEEKS)[:, -1] for side in sides])


@cache
def _waves(weeks: int) -> Array:
    """Smooth random courses [week, path]. Each week holds the same values, so the spread does not wobble."""
    noise = normal_scores(weeks + 8 * WAVE_WEEKS, stream=3)
    smooth = gaussian_filter1d(noise, WAVE_WEEKS, axis=0)[4 * WAVE_WEEKS : -4 * WAVE_WEEKS]
    return np.asarray(np.sort(noise[0])[smooth.argsort().argsort()])
