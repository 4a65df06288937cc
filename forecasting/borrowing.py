"""What other places and times say about a place's level of infection.

A place with no reports takes this level whole. A place whose reports imply far less is moved towards it,
because reporting fails downwards: a trickle of cases says more about the testing than about the virus.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from forecasting.eras import Eras
from forecasting.forecast import PATHS
from forecasting.infections import Z_95, Estimate, ifr_sd, trailing_sum
from forecasting.surveillance import MILLION, Array, Dates

# Assumptions.
YEAR_DAYS = 365
DONOR_DEATHS, DONOR_DAYS = 100, 90  # What a place must have reported in a year to inform the others.
DONOR_QUANTILE = 0.75  # Above the middle, since many donors miss deaths and few invent them.
ERA_AS_DONORS = 10  # The era's typical level counts as this many donors.
WAVE_SD = 0.8  # Of a day's log incidence around the year's average.
WIDEST_SD = 1.5
UNDER_REPORTING_CHANCE, UNDER_REPORTING_MEAN = 0.1, 1.5  # When reports fail, the log shortfall is exponential.
DWINDLING_CHANCE, LATELY_DAYS, LATELY_SD = 0.01, 28, 0.1  # That reports have failed lately, and their noise if not.
FLOOR_SDS = 4.5  # No day is believed to lie further below typical than this, in SDs between places.

RANKS = (np.arange(PATHS) + 0.5) / PATHS
SHIFTS = np.linspace(-6, 14, 401)


def ranks(stride: int) -> Array:
    """Evenly spread probabilities, one a path. Different strides give nearly independent orders."""
    return RANKS[np.arange(PATHS) * stride % PATHS]


@dataclass(frozen=True)
class Typical:
    """By day: the share infected each day in a typical place, averaged over the past year."""

    incidence: Array
    place_sd: Array
    common_sd: Array

    @property
    def floor(self) -> Array:
        return np.asarray(self.incidence * np.exp(-FLOOR_SDS * self.place_sd))

    @property
    def cautious(self) -> Array:
        """A low figure, for counting immunity on days without evidence."""
        return np.asarray(self.incidence * np.exp(-self.place_sd))

    def levels(self) -> Array:
        """Today's plausible incidence in a place without evidence, one value a path."""
        sd = min(np.sqrt(self.place_sd[-1] ** 2 + self.common_sd[-1] ** 2 + WAVE_SD**2), WIDEST_SD)
        return np.asarray(self.incidence[-1] * np.exp(sd * ndtri(ranks(99))))

    def corrections(self, own: Estimate) -> tuple[Array, Array]:
        """Factors for a place's own incidence: the median by day, and one a path on its last known day."""
        known = np.isfinite(own.value)
        days = np.flatnonzero(known)
        days = np.r_[days[:-1:14], days[-1]]

        def mean_over(window: int) -> Array:
            return np.asarray(trailing_sum(own.value, window)[days] / trailing_sum(known * 1.0, window)[days])

        gap = np.log(self.incidence[days] / np.maximum(mean_over(YEAR_DAYS), 1e-9))
        yearly = _posterior_cdfs(gap, own.sd[days], self.place_sd[days], UNDER_REPORTING_CHANCE)
        # Then the last weeks, since an earlier wave in the year can hide reporting that has dwindled.
        level = np.maximum(mean_over(LATELY_DAYS) * np.exp(_medians(yearly)), self.floor[days])
        gap, sd = np.log(self.incidence[days] / level), np.hypot(self.place_sd[days], WAVE_SD)
        lately = _posterior_cdfs(gap, np.full(len(days), LATELY_SD), sd, DWINDLING_CHANCE)
        medians = _medians(yearly) + _medians(lately)
        by_path = np.interp(ranks(99), yearly[-1], SHIFTS) + np.interp(ranks(115), lately[-1], SHIFTS)
        by_path += self.common_sd[-1] * ndtri(ranks(37))
        return np.exp(np.interp(np.arange(len(known)), days, medians)), np.exp(by_path)


def typical_level(deaths: Array, incidence: Array, dates: Dates, eras: Eras) -> Typical:
    """From every place's deaths [place, day] and the incidence that they imply."""
    reported_days = trailing_sum(np.isfinite(incidence) * 1.0, YEAR_DAYS)
    yearly = trailing_sum(incidence, YEAR_DAYS) / np.maximum(reported_days, 1)
    gives = (trailing_sum(deaths, YEAR_DAYS) >= DONOR_DEATHS) & (reported_days >= DONOR_DAYS)
    donors = gives.sum(axis=0)
    ranked = np.sort(np.r_[np.where(gives, yearly, np.inf), np.full((1, len(dates)), np.inf)], axis=0)
    pooled = ranked[(DONOR_QUANTILE * donors).astype(int), np.arange(len(dates))]
    weight = donors / (donors + ERA_AS_DONORS)
    expected = eras.on(dates, "typical_infections_per_million") / MILLION
    level = pooled**weight * expected ** (1 - weight)
    return Typical(level, np.log(eras.on(dates, "place_uncertainty")) / Z_95, ifr_sd(dates, eras))


def _posterior_cdfs(gap: Array, own_sd: Array, place_sd: Array, failing_chance: float) -> Array:
    """The distribution of log(true / own estimate) over SHIFTS, one row a day."""
    sd, rate = own_sd[:, None], 1 / UNDER_REPORTING_MEAN
    sound = np.exp(-0.5 * (SHIFTS / sd) ** 2) / (sd * np.sqrt(2 * np.pi))
    failing = rate * np.exp(0.5 * (rate * sd) ** 2 - rate * SHIFTS) * ndtr(SHIFTS / sd - rate * sd)
    # Student's t, so that a wave far above the typical level is believed.
    distance = (SHIFTS - gap[:, None]) / place_sd[:, None]
    prior = np.where(distance < 0, np.exp(-0.5 * distance**2), (1 + distance**2 / 4) ** -2.5)
    density = prior * ((1 - failing_chance) * sound + failing_chance * failing)
    return np.asarray((np.cumsum(density, axis=1) - density / 2) / density.sum(axis=1, keepdims=True))


def _medians(cdfs: Array) -> Array:
    return np.array([np.interp(0.5, cdf, SHIFTS) for cdf in cdfs])
