"""The feed's counts, the agencies' rows and the user's signals, all as indicators."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from forecasting.indicators.cleaning import cleaned, daily_counts, false_starts
from forecasting.indicators.kinds import FEED, PCR_POSITIVE, SIGNAL, Indicator
from forecasting.surveillance import MILLION, WEEK, Array, Dates, Surveillance

# Assumptions, in infections per million a day. A signal of 0 is below detection.
BELOW_DETECTION, LOWEST_SIGNAL = 80, 1
SIGNAL_UNITS = {"infections_per_million": 1, "prevalence": PCR_POSITIVE.sum() / MILLION, "wastewater_level": 1 / 300}


def from_feed(feed: Surveillance) -> Iterator[Indicator]:
    """A place without a population has counts that cannot be read as a rate."""
    for kind, published in (("cases", feed.cases), ("deaths", feed.deaths)):
        for place, counts in zip(feed.places, published, strict=True):
            if place.population > 0:
                yield Indicator(place.code, FEED, kind, kind, *_weeks(np.datetime64(feed.start), daily_counts(counts)))


def from_agencies(observations: pd.DataFrame, as_of: date) -> Iterator[Indicator]:
    for (location, source, name, kind), dates, values, sizes in _series(observations, as_of, "source", "indicator"):
        indicator = Indicator(location, source, name, kind, dates, values, sizes)
        if indicator.traits.reported:
            # Agencies too write 0 for "not reported", and publish backlogs and stubs.
            published = np.full((np.datetime64(as_of) - dates[0]).astype(int) + WEEK, np.nan)
            published[(dates - dates[0]).astype(int) + WEEK - 1] = values
            weekly = Indicator(location, source, name, kind, *_weeks(dates[0] - WEEK + 1, daily_counts(published)))
            yield weekly.only(~false_starts(weekly.dates, weekly.values, np.datetime64(as_of)))
        else:
            yield indicator.only((values > 0) | (sizes > 0))  # A rate of 0 without its count says too little.


def from_signals(signals: pd.DataFrame, as_of: date) -> Iterator[Indicator]:
    """A later row replaces an earlier one for the same day."""
    rows = signals.drop_duplicates(["location", "kind", "date"], keep="last").assign(sample_size=np.nan)
    people = rows.groupby("location")["population"].last().dropna()
    for (location, kind), dates, values, unknown in _series(rows, as_of):
        if kind == "cases":
            figures = _weeks(*_spread_over_days(dates, values))
        else:
            least = np.where(values > 0, LOWEST_SIGNAL, BELOW_DETECTION) * SIGNAL_UNITS[kind]
            figures = dates, np.maximum(values, least), unknown
        yield Indicator(location, SIGNAL, kind.replace("_", " "), kind, *figures, people.get(location))


def repairs(feed: Surveillance) -> pd.DataFrame:
    """Each published count that cleaning did not take as it stood."""
    rows = [
        (place.code, series, feed.date_of(day), repair, counts[day])
        for series, published in (("cases", feed.cases), ("deaths", feed.deaths))
        for place, counts in zip(feed.places, published, strict=True)
        for day, repair in cleaned(counts)[1].items()
    ]
    return pd.DataFrame(rows, columns=["location", "series", "date", "repair", "count"])


def _series(rows: pd.DataFrame, as_of: date, *names: str) -> Iterator[tuple[tuple[str, ...], Dates, Array, Array]]:
    """The dates, values and sample sizes up to `as_of`, for each location, `names` and kind."""
    if rows.empty:
        return
    rows = rows[rows["date"] <= pd.Timestamp(as_of)].sort_values("date", kind="stable")
    dates, (values, sizes) = rows["date"].to_numpy("datetime64[D]"), rows[["value", "sample_size"]].to_numpy(float).T
    series: dict[Any, Any] = rows.groupby(["location", *names, "kind"], observed=True).indices
    for key, own in sorted(series.items()):
        yield key, dates[own], values[own], sizes[own]


def _weeks(start: np.datetime64, daily: Array) -> tuple[Dates, Array, Array]:
    """Totals of the weeks from the first count, counted back from the last known day. Part stands for the whole."""
    days = np.flatnonzero(np.isfinite(daily) & (np.nancumsum(daily) > 0))
    last = days.max(initial=0)
    ago, week, known = np.unique((last - days) // WEEK, return_inverse=True, return_counts=True)
    totals = np.bincount(week, daily[days]) * WEEK / known
    return (start + last - WEEK * ago)[::-1], totals[::-1], known[::-1] / WEEK


def _spread_over_days(dates: Dates, counts: Array) -> tuple[np.datetime64, Array]:
    """Each count covers the days since the row before. After a missing row it covers the usual period."""
    gaps = np.diff(dates).astype(int)
    usual = int(np.median(gaps)) if gaps.size else 1
    ends = (dates - dates[0]).astype(int) + usual
    daily = np.full(ends[-1], np.nan)
    for end, span, count in zip(ends, np.minimum(np.r_[usual, gaps], usual + usual // 4), counts, strict=True):
        daily[end - span : end] = count / span
    return dates[0] - usual + 1, daily
