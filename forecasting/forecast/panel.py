"""Series side by side, as arrays [series, week] on one calendar, and means over time and over nearby places."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from forecasting.forecast.series import Series, running_weeks
from forecasting.surveillance import EARTH_RADIUS_KM, WEEK, Array, on_the_globe

# Chosen by backtest, as are the method's other constants unless they say otherwise: see docs/forecast.md.
STEEPEST_GROWTH = 0.8  # Of the log in a week. Anything steeper is a change in reporting, as far as others care.
ROUGHNESS_HALF_LIFE_WEEKS, LEAST_ROUGHNESS = 4, 0.03
TELLING_NOISE = 0.2  # A series this noisy has half the say in a mean over places.


class Panel:
    def __init__(self, series: Sequence[Series], weeks: range):
        self.series, self.weeks = series, weeks
        self.totals = self.laid_out([one.weeks for one in series])
        self.logs = np.log1p(self.totals)
        self.growth = self.logs - lagged(self.logs, 1)
        self.are_counts = np.array([[one.kind != "level"] for one in series])
        self.count_noise = self.are_counts / np.sqrt(self.totals + 3)
        turns = np.abs(self.growth - lagged(self.growth, 1))
        self.roughness = recent_mean(turns, ROUGHNESS_HALF_LIFE_WEEKS, TELLING_NOISE, 0.5) + LEAST_ROUGHNESS
        noise = np.hypot(self.count_noise, self.roughness / 2)
        self.say = np.where(np.isfinite(self.growth), 1 / (1 + (noise / TELLING_NOISE) ** 2), 0)
        self.said_growth = self.say * np.nan_to_num(self.growth).clip(-STEEPEST_GROWTH, STEEPEST_GROWTH)
        self.positions = on_the_globe([one.place for one in series])

    def laid_out(self, values: Sequence[Array]) -> Array:
        """Puts each series' values in the columns that end with its last known week."""
        grid = np.full((len(self.series), len(self.weeks)), np.nan)
        for row, one, own in zip(grid, self.series, values, strict=True):
            row[: weeks_of(one).stop - self.weeks.start][-len(own) :] = own
        return grid

    def growth_over(self, days: int) -> Array:
        """Of the running week's log count. A level has no news by the day, and gets 0."""
        running = (np.r_[np.full(WEEK, np.nan), running_weeks(one.daily[: one.last_day + 1])] for one in self.series)
        earlier = [totals[-1 - days : WEEK - 1 - days : -WEEK][::-1] for totals in running]
        return np.asarray(np.nan_to_num(self.logs - np.log1p(self.laid_out(earlier))) * self.are_counts)

    def nearness(self, others: "Panel", km: float) -> Array:
        """Weights [series, other]. None crosses the equator, and places without coordinates are one place."""
        apart = EARTH_RADIUS_KM * np.linalg.norm(self.positions[:, None] - others.positions, axis=2)
        sides = np.outer(self.positions[:, 2], others.positions[:, 2])
        unplaced = np.outer(np.isnan(self.positions[:, 2]), np.isnan(others.positions[:, 2]))
        return np.where(sides >= 0, np.exp(-apart / km), unplaced)


def weeks_of(series: Series) -> range:
    """The calendar's numbers for `series.weeks`. A Saturday and the Sunday after it end the same week."""
    last = (series.last_date.toordinal() + WEEK // 2) // WEEK
    return range(last + 1 - len(series.weeks), last + 1)


def lagged(values: Array, weeks: int, fill: float = np.nan) -> Array:
    return np.hstack([np.full((len(values), weeks), fill), values])[:, : values.shape[1]]


def recent_mean(values: Array, half_life_weeks: float, prior: float = 0, prior_weeks: float = 1e-9) -> Array:
    """For each week, the mean of the known values up to it, the latest counting most."""
    total, weight = np.array([np.nan_to_num(values), np.isfinite(values)]) @ _memory(values.shape[1], half_life_weeks)
    return np.asarray((total + prior * prior_weeks) / (weight + prior_weeks))


@lru_cache(maxsize=16)
def _memory(weeks: int, half_life_weeks: float) -> Array:
    """The weight of each week [row] in each later one [column]."""
    return np.triu(0.5 ** (abs(np.arange(weeks) - np.arange(weeks)[:, None]) / half_life_weeks))
