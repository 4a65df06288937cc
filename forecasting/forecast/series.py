"""What every forecasting method takes and gives."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property
from statistics import NormalDist
from typing import Literal, Protocol

import numpy as np

from forecasting.surveillance import MILLION, WEEK, Array, Place

PATHS = 256
# The most that a path reaches, as a share of the people a day. These are assumptions.
HIGHEST_SHARE = {"cases": 0.01, "deaths": 0.0001, "level": 0.015}
TIMES_THE_PEAK = 20


@dataclass(frozen=True)
class Series:
    """One place's cleaned counts a day, or a `level` in true infections per million a day.

    `daily` is NaN where not known, has at least one known day, and ends on the as-of day.
    """

    daily: Array
    place: Place
    as_of: date
    kind: Literal["cases", "deaths", "level"] = "cases"
    doubt: float = 0.0  # The SD of the log of the last week's revision, where one is expected.

    @cached_property
    def last_day(self) -> int:
        """The index of the last known day."""
        return int(np.flatnonzero(~np.isnan(self.daily))[-1])

    @property
    def last_date(self) -> date:
        return self.as_of - timedelta(len(self.daily) - 1 - self.last_day)

    @cached_property
    def weeks(self) -> Array:
        """Weekly totals, the last ending on the last known day. Part of a week stands for all of it."""
        days = self.daily[: self.last_day + 1]
        days = np.concatenate([np.full(-len(days) % WEEK, np.nan), days]).reshape(-1, WEEK)
        known = (~np.isnan(days)).sum(axis=1)
        return np.asarray(np.nansum(days, axis=1) * WEEK / np.where(known, known, np.nan))

    @property
    def millions(self) -> float:
        """What divides the series to give a figure per million. An unknown population counts as a million."""
        return self.place.population / MILLION if self.kind != "level" and self.place.population > 0 else 1.0

    @property
    def ceiling(self) -> float:
        """The highest weekly total that could last. Without a population, only the past can say."""
        if self.kind == "level" or self.place.population > 0:
            return HIGHEST_SHARE[self.kind] * MILLION * self.millions * WEEK
        return TIMES_THE_PEAK * (float(np.nanmax(self.weeks)) + 1)


class Forecaster(Protocol):
    def paths(self, series: Series, days: int) -> Array:
        """`PATHS` equally likely courses of the daily rate. Column 0 follows the last known day."""


def running_weeks(daily: Array) -> Array:
    """The total of the seven days that end on each day, along the last axis. NaN if any is not known."""
    totals = np.full(daily.shape, np.nan)
    if (length := daily.shape[-1] - WEEK + 1) > 0:
        totals[..., WEEK - 1 :] = sum(daily[..., lag : lag + length] for lag in range(WEEK))
    return totals


@cache
def normal_scores(rows: int, stream: int = 0) -> Array:
    """Rows of the same `PATHS` evenly spread normal values, each in a fixed random order.

    Streams are independent, and asking for more rows does not change the first ones.
    """
    scores = np.array([NormalDist().inv_cdf((path + 0.5) / PATHS) for path in range(PATHS)])
    shuffled = scores[np.random.default_rng(stream).random((rows, PATHS)).argsort()]
    shuffled.flags.writeable = False
    return shuffled
