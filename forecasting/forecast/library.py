"""Every past week of every place, described by what was known then and by what came next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecasting.forecast.series import Series, running_weeks
from forecasting.reporting import WEEK, Days
from forecasting.surveillance import Array

AHEAD_WEEKS = 4
HISTORY_WEEKS = 26
# Chosen by backtest, as are the features and their weights: see docs/forecast.md.
LEAST_COUNT = 10  # A smaller week is mostly chance, so it is no analogue and says nothing of its region.
DAMPING_COUNT = 3  # Added before taking logs, so that 1 case after 4 is not a collapse.
LARGEST_REGIONAL_GROWTH = 0.7
REGIONAL_PRIOR_PLACES = 3  # A region's growth is averaged with this many places that have none.
ROUGHNESS_MEMORY = 0.75  # The weight of each week against the one after it.
LEAST_ROUGHNESS = 0.03
LEVEL_AS_COUNTS = 1000  # A level has no count noise, so it is scaled until damping does nothing.


class Feature(NamedTuple):
    weight: float  # In the distance between two weeks.
    adjusts: bool  # Whether a neighbour's course is corrected for its difference in this.


FEATURES = {
    "growth": Feature(1.0, True),  # Of the log weekly total, over the last week.
    "growth_2": Feature(0.5, True),  # Over the week before.
    "growth_3": Feature(0.3, True),
    "growth_4_5": Feature(0, True),
    "growth_3_days": Feature(1.0, True),
    "growth_1_day": Feature(0, True),
    "below_peak": Feature(0.12, True),
    "roughness": Feature(0.3, False),
    "count_noise": Feature(2.0, False),
    "log_per_million": Feature(0.05, True),
    "saturation": Feature(1.3, False),  # Tells the highest rates apart, which the logarithm does not.
    "years_ago": Feature(0.15, False),
    "above_region": Feature(0, True),
    "regional_growth": Feature(0, True),
}


class Library:
    """`features` [week, feature] and `courses` [week, weeks ahead], the change in the log weekly total."""

    def __init__(self, series: Sequence[Series]):
        self._regions = {
            region: _regional([one for one in series if one.region == region])
            for region in {one.region for one in series} - {""}
        }
        features, courses, regions = [np.empty((0, len(FEATURES)))], [np.empty((0, AHEAD_WEEKS))], []
        for one in series:
            if len(one.weeks) > AHEAD_WEEKS:
                spans = sliding_window_view(np.log(one.weeks + 1), AHEAD_WEEKS + 1)
                weeks = np.flatnonzero((one.weeks[:-AHEAD_WEEKS] >= LEAST_COUNT) & np.isfinite(spans).all(axis=1))
                features.append(self.describe(one, weeks))
                courses.append(spans[weeks, 1:] - spans[weeks, :1])
                regions += [one.region] * len(weeks)
        described = np.concatenate(features)
        # A feature that no week has is left out. Otherwise a week that lacks one is.
        self.known = np.isfinite(described).any(axis=0)
        whole = np.flatnonzero(np.isfinite(described[:, self.known]).all(axis=1))
        whole = np.random.default_rng(0).permutation(whole)  # So that ties favour no place.
        self.features: Array = np.nan_to_num(described[whole])
        self.courses: Array = np.concatenate(courses)[whole]
        self.regions = np.array(regions, str)[whole]

    def describe(self, series: Series, weeks: Days) -> Array:
        """The features [week, feature] of the given indexes of `series.weeks`, NaN where not known."""
        scale = LEVEL_AS_COUNTS if series.kind == "level" else 1
        damped = np.log(series.weeks * scale + DAMPING_COUNT)
        # Column 0 is the week itself, and column 1 the week before.
        logs = np.r_[np.full(HISTORY_WEEKS, np.nan), damped][weeks[:, None] + HISTORY_WEEKS - np.arange(HISTORY_WEEKS)]
        growth = -np.diff(logs, axis=1)
        ago = len(damped) - 1 - weeks
        running = np.r_[np.full(WEEK, np.nan), running_weeks(series.daily)] * scale + DAMPING_COUNT
        ends = series.last_day + WEEK - WEEK * ago
        per_million = _log_per_million(series)[weeks]
        regional = self._regions.get(series.region, np.full((2, 1), np.nan))
        regional_growth, regional_level = regional[:, np.minimum(ago + series.silent_weeks, regional.shape[1] - 1)]
        features = {
            "growth": growth[:, 0],
            "growth_2": growth[:, 1],
            "growth_3": growth[:, 2],
            "growth_4_5": logs[:, 3] - logs[:, 5],
            "growth_3_days": logs[:, 0] - np.log(running[ends - 3]),
            "growth_1_day": logs[:, 0] - np.log(running[ends - 1]),
            "below_peak": np.fmax.reduce(logs[:, 1:], axis=1).clip(min=logs[:, 0]) - logs[:, 0],
            "roughness": _roughness(growth),
            "count_noise": np.exp(-logs[:, 0] / 2).clip(max=LEAST_COUNT**-0.5),
            "log_per_million": per_million,
            "saturation": np.sqrt(np.exp(per_million) * series.millions / series.ceiling),
            # Recent weeks show how reporting now behaves, which says nothing of a level.
            "years_ago": (ago + series.silent_weeks) / (np.nan if series.kind == "level" else 52),
            "above_region": per_million - regional_level,
            "regional_growth": regional_growth,
        }
        return np.column_stack([features[name] for name in FEATURES])


def _log_per_million(series: Series) -> Array:
    """NaN where it cannot be compared with other places' reports."""
    comparable = series.kind != "level" and series.population > 0
    return np.log((series.weeks + 1) / (series.millions if comparable else np.nan))


def _roughness(growth: Array) -> Array:
    """The log of how much growth has lately changed from one week to the next."""
    turns = np.abs(np.diff(growth, axis=1))
    weights = ROUGHNESS_MEMORY ** np.arange(turns.shape[1])
    total = np.isfinite(turns) @ weights
    return np.asarray(np.log(np.nan_to_num(turns) @ weights / np.where(total, total, np.nan) + LEAST_ROUGHNESS))


def _regional(members: Sequence[Series]) -> Array:
    """Rows of mean growth and mean log rate, by weeks before the as-of day. The last column is NaN."""
    rates = np.full((len(members), max(one.silent_weeks + len(one.weeks) for one in members) + 1), np.nan)
    for row, one in zip(rates, members, strict=True):
        telling = np.where(one.weeks >= LEAST_COUNT, _log_per_million(one), np.nan)
        row[one.silent_weeks :][: len(telling)] = telling[::-1]
    growth = -np.diff(rates, append=np.nan).clip(-LARGEST_REGIONAL_GROWTH, LARGEST_REGIONAL_GROWTH)
    places = np.isfinite(rates).sum(axis=0)
    means = (
        np.nansum(growth, axis=0) / (np.isfinite(growth).sum(axis=0) + REGIONAL_PRIOR_PLACES),
        np.nansum(rates, axis=0) / np.maximum(places, 1),
    )
    return np.where(places, means, np.nan)
