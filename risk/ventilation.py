"""Air changes from a log of CO₂, by the mass balance of a well-mixed room:

    dC/dt = source × people − air changes × (C − baseline)

The log is cut into periods. Each is fitted alone, and the estimates are pooled on the log scale.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from forecasting.surveillance import MILLION, Array
from risk.aerosol import M3_PER_HOUR_IN_A_LITRE_A_SECOND, OUTDOOR_CO2_PPM

RATES = np.geomspace(0.02, 60, 500)  # The air changes an hour that are tried.
Z_95 = 1.96

# Assumptions.
BASELINE_SD_PPM = 40  # Outdoor air and the monitor's own offset.
OTHER_BASELINE_MISFIT = 9  # How much better, in χ², another baseline must fit, as when some people stayed.
SOURCE_SD = 0.2  # Of a person's CO₂ output over the room's volume, as a share.
MIXING_SD = 0.05  # Of the logarithm: one monitor does not see the whole room.
LEAST_NOISE_PPM = 1
LEAST_READINGS = 6
LEAST_FALL_PPM = 150
LEAVING_SHARE = 0.1  # The first part of a fall is left out, since people are still leaving.
LONGEST_GAP_HOURS, LONGEST_PERIOD_HOURS, LONG_EMPTY_HOURS = 1, 24, 2
WORST_MISFIT = 0.06  # Beyond the noise, as a share of the period's range.
WIDEST_RATIO = 4  # Of the interval's two ends.


class CannotTell(ValueError):
    """The log does not settle the air changes. The message says why, and what to do."""


class Estimate(NamedTuple):
    log_rate: float
    sd: float


@dataclass(frozen=True)
class Ventilation:
    air_changes_per_hour: float
    low: float  # This and the next bound 95%.
    high: float
    periods: int
    periods_left_out: int


@dataclass(frozen=True)
class Log:
    """In order of time. A count of people holds until the next reading."""

    hours: Array
    ppm: Array
    people: Array

    def __getitem__(self, rows: slice) -> "Log":
        return Log(self.hours[rows], self.ppm[rows], self.people[rows])

    def cut(self, starts: NDArray[np.bool_]) -> list["Log"]:
        """Into parts that begin at the marked readings. Those too short to fit are dropped."""
        edges = np.unique(np.r_[0, np.flatnonzero(starts), len(self.hours)])
        return [self[start:end] for start, end in pairwise(edges) if end - start >= LEAST_READINGS]


def fit(log: Log, litres_per_second_per_m3: float | None = None) -> Ventilation:
    """One person's CO₂ output over the room's volume, if it is known, lets a steady level tell the answer too."""
    runs = log.cut(np.diff(log.hours, prepend=log.hours[:1]) > LONGEST_GAP_HOURS)
    if not runs:
        raise CannotTell(f"it has no {LEAST_READINGS} readings in a row within an hour of each other. Log more often.")
    periods = [period for run in runs for period in (_visits(run) if run.people.any() else _decays(run))]
    if not periods:
        raise CannotTell(
            f"CO₂ never falls by {LEAST_FALL_PPM} ppm over {LEAST_READINGS} readings, and no occupancy is given."
            " Keep logging for an hour or two after the room empties, or give the occupancy."
        )
    source = None
    if litres_per_second_per_m3:
        source = MILLION * M3_PER_HOUR_IN_A_LITRE_A_SECOND * litres_per_second_per_m3
    estimates, refusals = [], []
    for period in periods:
        try:
            estimates.append(_estimate(period, source))
        except CannotTell as refusal:
            refusals.append(refusal)
    if not estimates:
        raise refusals[0]
    log_rate, sd = _pooled(estimates)
    rate, low, high = np.exp(log_rate + np.array([0, -Z_95, Z_95]) * sd)
    return Ventilation(rate, low, high, len(estimates), len(refusals))


def _visits(run: Log) -> list[Log]:
    """Each use of the room, with the empty hours after it."""
    occupied = np.flatnonzero(run.people)
    starts = np.diff((run.hours - run.hours[0]) // LONGEST_PERIOD_HOURS, prepend=0) > 0
    starts[occupied[1:][np.diff(run.hours[occupied]) > LONG_EMPTY_HOURS]] = True
    return run.cut(starts)


def _decays(run: Log) -> list[Log]:
    """Each fall from a peak to the next trough."""
    readings_in_ten_minutes = int(1 / 6 / np.median(np.diff(run.hours)))
    smooth = median_filter(run.ppm, max(readings_in_ten_minutes, 3) | 1, mode="nearest")
    peaks = find_peaks(np.r_[0, smooth], prominence=LEAST_FALL_PPM)[0] - 1
    decays = []
    for peak, next_peak in pairwise([*peaks, len(smooth)]):
        end = min(next_peak, np.searchsorted(run.hours, run.hours[peak] + LONGEST_PERIOD_HOURS))
        trough = peak + smooth[peak:end].argmin()
        fall = smooth[peak] - smooth[trough]
        start = peak + np.flatnonzero(smooth[peak : trough + 1] >= smooth[peak] - LEAVING_SHARE * fall)[-1] + 1
        if fall >= LEAST_FALL_PPM and trough + 1 - start >= LEAST_READINGS:
            decays.append(run[start : trough + 1])
    return decays


def _estimate(period: Log, source: float | None) -> Estimate:
    """By the profile likelihood of the rate. At each rate, the curve is linear in its other three figures."""
    curves = _curves(period)
    scatter = max(np.diff(period.ppm, 2).std() / np.sqrt(6), LEAST_NOISE_PPM)  # From one reading to the next.
    misfit, residuals = _profile(curves, period.ppm, scatter, source)
    residual = residuals[misfit.argmin()]
    if residual.std() > np.hypot(2 * scatter, WORST_MISFIT * np.ptp(period.ppm)):
        raise CannotTell(
            "CO₂ does not follow one rate of air change, so doors, fans or the number of people changed."
            " Keep only a stretch in which they did not, or give the occupancy at each time."
        )
    # Errors that persist from one reading to the next carry less information than independent ones.
    noise = max(np.sqrt(residual @ residual / (len(residual) - curves.shape[2])), LEAST_NOISE_PPM)
    persistence = np.clip(residual[1:] @ residual[:-1] / max(residual @ residual, LEAST_NOISE_PPM), 0, 0.99)
    misfit, _ = _profile(curves, period.ppm, noise * np.sqrt((1 + persistence) / (1 - persistence)), source)

    plausible = RATES[misfit <= misfit.min() + Z_95**2]
    best, low, high = RATES[misfit.argmin()], plausible[0], plausible[-1]
    if low == RATES[0] or high == RATES[-1] or high > WIDEST_RATIO * low:
        step = "Keep logging for an hour or two after the room empties"
        if period.people.any() and source is None:
            step += ", or give the room's volume"
        raise CannotTell(f"CO₂ changes too little: anything from {low:.2g} to {high:.2g} an hour would fit. {step}.")
    return Estimate(np.log(best), np.hypot(np.log(max(high / best, best / low)) / Z_95, MIXING_SD))


def _curves(period: Log) -> Array:
    """What one unit of the baseline, the source and the first reading adds to each reading [rate, reading, 3]."""
    kept = np.exp(-np.outer(np.diff(period.hours), RATES))
    from_people = np.zeros((len(period.hours), len(RATES)))
    for reading, (share, people) in enumerate(zip(kept, period.people, strict=False)):
        from_people[reading + 1] = from_people[reading] * share + people * (1 - share) / RATES
    from_start = np.exp(-np.outer(RATES, period.hours - period.hours[0]))
    return np.stack([1 - from_start, from_people.T, from_start], axis=2)


def _profile(curves: Array, ppm: Array, noise: float, source: float | None) -> tuple[Array, Array]:
    """χ² and the residuals at each rate, with the usual baseline or, where it fits far better, a higher one."""
    usual, usual_residuals, _ = _least_squares(curves, ppm, noise, source, BASELINE_SD_PPM)
    other, other_residuals, baseline = _least_squares(curves, ppm, noise, source, np.inf)
    better = (other + OTHER_BASELINE_MISFIT < usual) & (baseline > OUTDOOR_CO2_PPM)
    return np.where(better, other + OTHER_BASELINE_MISFIT, usual), np.where(
        better[:, None], other_residuals, usual_residuals
    )


def _least_squares(
    curves: Array, ppm: Array, noise: float, source: float | None, baseline_sd: float
) -> tuple[Array, Array, Array]:
    """χ², the residuals and the baseline at each rate, with normal priors on the baseline and the source."""
    prior = np.array([OUTDOOR_CO2_PPM, source or 0, 0])
    precision = np.array([baseline_sd, SOURCE_SD * source if source else np.inf, np.inf]) ** -2.0
    transposed = curves.transpose(0, 2, 1) / noise**2
    covariance = np.linalg.pinv(transposed @ curves + np.diag(precision), hermitian=True)
    figures = np.einsum("rij,rj->ri", covariance, transposed @ ppm + precision * prior)
    figures[:, 1] = np.maximum(figures[:, 1], 0)  # People do not absorb CO₂.
    residuals = ppm - np.einsum("rti,ri->rt", curves, figures)
    return (residuals**2).sum(axis=1) / noise**2 + (figures - prior) ** 2 @ precision, residuals, figures[:, 0]


def _pooled(estimates: list[Estimate]) -> Estimate:
    """The interval takes in how much the periods differ, since the event will be one more of them."""
    log_rates, sds = np.array(estimates).T
    between = max(log_rates.var(ddof=1) - np.mean(sds**2), 0) if len(estimates) > 1 else 0
    weights = 1 / (sds**2 + between)
    # The periods share one monitor and one baseline, so more of them do not beat the best.
    return Estimate(np.average(log_rates, weights=weights), np.sqrt(sds.min() ** 2 + between))
