"""Sets an estimate beside its indicators: their past rows on its scale, and what they should read next."""

from datetime import date

import numpy as np

from forecasting.estimate.fitting import Estimate, Fit
from forecasting.indicators.kinds import FEED, SIGNAL, SURVEY, Indicator
from forecasting.outlook import HISTORY_DAYS, WEEKLY_QUANTILES, Course, Trace, WeeklyForecast, path_scores
from forecasting.surveillance import WEEK, Array, at_weeks

CHECKED_WEEKS, NAMED_DAYS = 8, 365


def traces(estimate: Estimate, as_of: date) -> tuple[Trace, ...]:
    """The indicators that have a row in the last year, the newest first."""
    found, today = [], np.datetime64(as_of)
    for one in estimate.fits:
        if (series := one.indicator).dates[-1] > today - NAMED_DAYS and series.source != SURVEY:
            scale = 0 if series.traits.direct else estimate.scale
            incidence = series.values * at_weeks(one.weeks, np.exp(scale) / one.factors)
            shown = series.dates > today - HISTORY_DAYS
            name, published = _as_checked(series)
            facts = series.name, series.source, series.location, series.dates[shown], incidence[shown]
            found.append(Trace(*facts, name, published[shown]))
    return tuple(sorted(found, key=lambda trace: trace.dates[-1], reverse=True))


def weekly_forecast(one: Fit, course: Course) -> WeeklyForecast:
    """What an indicator will read, if it moves from its last readings as infections do."""
    series, (name, published) = one.indicator, _as_checked(one.indicator)
    days = np.rint(one.weeks[-2:] * WEEK).astype(int)
    paths = course.paths(days[0]) + 1e-12
    factor = published[-2:].sum() / paths[:, days - days[0]].mean(axis=0).sum()
    ahead = np.arange(1, CHECKED_WEEKS + 1)
    expected = factor * paths[:, days[-1] - days[0] + WEEK * ahead]
    counting = np.nan_to_num(1 / (expected * series.sample_sizes[-1] + 1))
    sd = np.sqrt((1 + 1 / len(days)) * one.noise_sd**2 + ahead * series.traits.drift_sd**2 + counting)
    readings = expected * np.exp(sd * path_scores(37)[:, None])
    return WeeklyForecast(name, series.dates[-1].item(), np.quantile(readings, WEEKLY_QUANTILES, axis=0).T)


def _as_checked(indicator: Indicator) -> tuple[str, Array]:
    """Its name and values in the checks of weekly forecasts, where a signal's infections are a week's."""
    names = {FEED: indicator.kind, SIGNAL: f"signal_{indicator.kind}"}
    days = WEEK if indicator.kind == "infections_per_million" else 1
    return names.get(indicator.source, f"{indicator.source} {indicator.name}"), indicator.values * days
