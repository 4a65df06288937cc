"""Sets places' indicators against what was expected of each, to give their estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from forecasting.estimate.smoother import FIRST_OFFSET, SCALE, TREND, WAVE, Readings, smooth
from forecasting.estimate.worth import Worth
from forecasting.indicators.kinds import Indicator
from forecasting.surveillance import WEEK, Array, Place

# Assumptions.
NEWEST_NOISE_SD = 0.3  # Of the newest count of reports, which is often incomplete.
UNKNOWN_OFFSET_SD, REGIONAL_OFFSET_SD = 3, 0.2  # The second is around what the same indicator is worth in the country.
MANY_EVENTS = 1e6  # What a rate without a count stands for.
TELLING_WEEKS = 8  # A reading is as telling as its noise and this many weeks of its drift allow.
FASTEST_RECOVERY = 0.1
FEWEST_ROWS_FOR_NOISE = 10
FEW_INDICATORS, MANY_PLACES = 3, 150


@dataclass(frozen=True)
class Fit:
    """An indicator, and by week what it reads for an incidence of 1, leaving the scale aside."""

    indicator: Indicator
    weeks: Array  # Where the infections behind each row lie among the weeks.
    factors: Array
    noise_sd: float


@dataclass(frozen=True)
class Estimate:
    """By week, the log of the share infected each day is `shape + scale`, give or take `sd`."""

    place: Place
    shape: Array
    scale: Array
    sd: Array
    information: Array  # The precision of each week's own readings.
    last_week: float  # The last that its own indicators or those around it tell of.
    fits: tuple[Fit, ...]


@dataclass(frozen=True)
class Expectation:
    """What is believed of a place before its own indicators are read."""

    place: Place
    shape: Array
    scale: Array
    sds: Array  # Of the trend, the scale and the wave [week, part].
    last_week: float = 0
    country: Estimate | None = None


def fit(expected: Sequence[Expectation], own: Mapping[str, list[Indicator]], worth: Worth) -> dict[str, Estimate]:
    """The many places with few indicators are smoothed apart from the rest, since their states are smaller."""
    expected = sorted(expected, key=lambda one: -len(own.get(one.place.code, [])))
    many = sum(len(own.get(one.place.code, [])) > FEW_INDICATORS for one in expected)
    groups = [expected[:many], expected[many:]] if len(expected) > MANY_PLACES else [expected]
    return {code: one for group in groups if group for code, one in _together(group, own, worth).items()}


def _together(expected: Sequence[Expectation], own: Mapping[str, list[Indicator]], worth: Worth) -> dict[str, Estimate]:
    slots = max(len(own.get(one.place.code, [])) for one in expected), len(expected)
    by_week = len(worth.weeks), *slots
    readings = Readings(np.full(by_week, np.nan), *np.zeros((5, *by_week)), *np.zeros((3, *slots)))
    priors = [
        [_enter(readings, (slot, at), series, one, worth) for slot, series in enumerate(own.get(one.place.code, []))]
        for at, one in enumerate(expected)
    ]
    states, sds = smooth(readings, np.stack([one.sds for one in expected], axis=2))
    doubt = readings.noise_variance + TELLING_WEEKS * readings.drift_variance + 1 / (readings.events + 1)
    estimates = {}
    for one, fits, state, sd, information in zip(
        expected, priors, states.T, sds.T, np.nansum(1 / doubt, axis=1).T, strict=True
    ):
        offsets = zip(fits, state[FIRST_OFFSET:], strict=False)
        estimates[one.place.code] = Estimate(
            one.place,
            one.shape + state[TREND] + state[WAVE],
            one.scale + state[SCALE],
            sd,
            information,
            max([one.last_week, *(prior.weeks[-1] for prior in fits)]),
            tuple(replace(prior, factors=prior.factors * np.exp(offset)) for prior, offset in offsets),
        )
    return estimates


def _enter(readings: Readings, slot: tuple[int, int], indicator: Indicator, expected: Expectation, worth: Worth) -> Fit:
    """Writes an indicator into its slot, and gives what it is worth beforehand. A week's last row stands for it."""
    traits, grid = indicator.traits, np.arange(len(worth.weeks))
    at = np.maximum((indicator.dates - worth.weeks[0]).astype(int) - traits.delay_days, 0) / WEEK
    week = np.rint(at).astype(int)
    log_incidence = np.interp(at, grid, expected.shape + traits.direct * expected.scale)
    factors, offset_sd = _prior(indicator, expected, worth)
    if np.isnan(factors).any():
        first = np.argmax(indicator.values > 0)
        factors, offset_sd = indicator.values[first] / np.exp(log_incidence[first]), UNKNOWN_OFFSET_SD
    factors = np.broadcast_to(factors, grid.shape)
    sizes = np.where(np.isnan(indicator.sample_sizes), MANY_EVENTS / indicator.values.max(), indicator.sample_sizes)
    noise_sd = max(traits.noise_sd, _scatter(indicator.values * sizes, sizes))

    readings.events[week, *slot] = indicator.values * sizes
    readings.log_expected[week, *slot] = log_incidence + np.log(factors[week] * sizes)
    readings.weeks_on[week, *slot] = at - week
    readings.noise_variance[week, *slot] = noise_sd**2
    readings.noise_variance[week[-1], *slot] += traits.reported * NEWEST_NOISE_SD**2
    readings.drift_variance[:, *slot] = traits.drift_sd**2
    readings.offset_recovery[slot] = min(traits.drift_sd**2 / 2 / (offset_sd**2 + 1e-9), FASTEST_RECOVERY)
    readings.offset_variance[slot] = offset_sd**2
    readings.direct[slot] = traits.direct
    readings.dwindles[:, *slot] = traits.reported * worth.previously_infected  # By then the virus no longer dies out.
    return Fit(indicator, at, factors, noise_sd)


def _prior(indicator: Indicator, expected: Expectation, worth: Worth) -> tuple[Array | float, float]:
    """A region's indicator is worth what the same one is in its country, head for head."""
    place, country = expected.place, expected.country
    people = indicator.population or place.population
    if country and not indicator.traits.direct:
        alike = [one for one in country.fits if one.indicator.name == indicator.name]
        alike = [one for one in alike if one.indicator.dates[-1] >= indicator.dates[0]]
        if alike:
            heads = people / country.place.population if indicator.traits.reported else 1
            return alike[0].factors * heads, REGIONAL_OFFSET_SD
    return worth.of(indicator, place.country or place.code, people)


def _scatter(events: Array, sizes: Array) -> float:
    """The SD of a series' log around a smooth curve, beyond what its counts explain."""
    if len(events) < FEWEST_ROWS_FOR_NOISE:
        return 0
    # A second difference has six times the variance, and the median of a squared normal is 0.455.
    variances = np.diff(np.log((events + 0.5) / sizes), 2) ** 2 / 6 / 0.455 - 1 / (events[1:-1] + 0.5)
    return float(np.sqrt(max(np.median(variances), 0)))
