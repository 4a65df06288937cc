"""Who is infectious at the door, and who gets in. Arrays run over days since infection, 0 to 28.

Figures are those of Donnat et al. (doi 10.1101/2021.05.13.21256857) unless another source is given or they
are called assumptions.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincc, ndtr

from forecasting.indicators.kinds import PCR_POSITIVE
from forecasting.outlook import LEAD_DAYS
from forecasting.surveillance import Array

DAYS: NDArray[Any] = np.arange(LEAD_DAYS + 1)
NEVER_SYMPTOMATIC = 0.25
HIDE_SYMPTOMS = 0.5
INCUBATION_MU, INCUBATION_SIGMA = 1.63, 0.5
SYMPTOM_DAYS, SYMPTOM_DAYS_SD = 8.6, 4.1
CULTURE_POSITIVE = np.array([84, 85, 85, 84, 83, 81, 77, 72, 65, 54, 41, 27, 15, 9, 4, 2, 1, 1]) / 100
CULTURE_FIRST_DAY = -3  # Counted from the onset of symptoms.
ANTIGEN_WITHOUT_SYMPTOMS = 0.4

# Assumptions.
STAY_HOME_UNASKED = 0.4  # Of those with symptoms.
LATENT_SHARE = 0.5  # Nobody is infectious until this much of their incubation has passed.
DOUBLING_DAYS, HALVING_DAYS = 1.5, 3  # Of infectiousness, before and after its peak on the day of onset.
FALSE_POSITIVE = {"none": 0.0, "antigen": 0.004, "pcr": 0.001}


@dataclass(frozen=True)
class Assay:
    """Sensitivity rises with viral load, which is counted as a share of the person's peak."""

    most_sensitive: float
    half_load: float  # Where it reaches half of that.
    lead_days: int  # It can be positive this long before someone is infectious.

    def sensitivity(self, load: Array) -> Array:
        return self.most_sensitive * load / (load + self.half_load)


# Assumptions. Antigen is set near the 71% of culture-positive people that mass testing found (Deeks et al.,
# doi 10.1136/bmj-2021-066871, at second hand), and PCR to the 95% that Kolen et al. assume.
ASSAYS = {"none": Assay(0, 1, 0), "antigen": Assay(0.9, 0.1, 0), "pcr": Assay(0.95, 0.01, 1)}


@dataclass(frozen=True)
class Door:
    """The chance that a ticket holder is infectious, and that they are also not stopped."""

    infectious: Array
    passing_test: Array
    admitted: Array  # They neither stay at home nor fail the test.
    shedding: Array  # The same, weighted by how infectious they are against the average infectious person.


@cache
def paper_door(test: str, days_before: int, hide_symptoms: float) -> Door:
    """Multiplies the averages of symptoms, detection and infectiousness, as if they were independent."""
    onset = _onset_chances(INCUBATION_MU, day_ends=0)
    since_onset = DAYS - DAYS[:, None]
    infectious, symptoms = (_average(onset, curve(since_onset)) for curve in (_culture_positive, _symptomatic))
    tested_on = DAYS - days_before if test != "none" else np.zeros_like(DAYS)
    miss = 1 - _pcr_positive(tested_on)
    silent_miss = 1 - ANTIGEN_WITHOUT_SYMPTOMS * (tested_on > 0)
    if test == "pcr":
        silent_miss = np.minimum(miss, silent_miss)

    def passing(hide: float) -> Array:
        with_symptoms = (1 - NEVER_SYMPTOMATIC) * miss * (1 - (1 - hide) * symptoms)
        return np.asarray(infectious * (with_symptoms + NEVER_SYMPTOMATIC * silent_miss))

    admitted = passing(hide_symptoms)
    return Door(infectious, passing(1), admitted, admitted)


@cache
def door(test: str, days_before: int, hide_symptoms: float, incubation_days: float) -> Door:
    """Follows each day of onset [row] through the days since infection [column], and averages afterwards."""
    onset = _onset_chances(np.log(incubation_days) - INCUBATION_SIGMA**2 / 2, day_ends=0.5)
    onset_day = DAYS[:, None]
    since_onset = DAYS - onset_day
    first_day = np.maximum(onset_day + CULTURE_FIRST_DAY, np.ceil(LATENT_SHARE * onset_day))
    infectious = _culture_positive(since_onset) * (first_day <= DAYS)
    load = _viral_load(since_onset)

    # A test is never credited with more virus than there is at the event, so a later one is never worse.
    assay, tested_on = ASSAYS[test], DAYS - days_before
    tested_load = np.minimum(_viral_load(np.minimum(since_onset - days_before, 0)), load)
    detectable = tested_on >= np.maximum(first_day - assay.lead_days, 1)
    passing_test = infectious * (1 - detectable * assay.sensitivity(tested_load))

    ill = (1 - NEVER_SYMPTOMATIC) * _symptomatic(since_onset)
    admitted = passing_test * (1 - ill * (1 - (1 - STAY_HOME_UNASKED) * hide_symptoms))
    mean_load = _average(onset, infectious * load).sum() / _average(onset, infectious).sum()
    return Door(
        *(_average(onset, curve) for curve in (infectious, passing_test, admitted, admitted * load / mean_load))
    )


def _viral_load(since_onset: Array) -> Array:
    """As a share of its peak."""
    return np.asarray(2 ** np.minimum(since_onset / DOUBLING_DAYS, -since_onset / HALVING_DAYS))


def _average(onset: Array, by_onset: Array) -> Array:
    return np.asarray((onset[:, None] * by_onset).sum(axis=0))


def _onset_chances(mu: float, day_ends: float) -> Array:
    """A log-normal incubation in whole days: rounded up (`day_ends` 0), or to the nearest (0.5)."""
    cdf = ndtr((np.log(DAYS[1:] + day_ends) - mu) / INCUBATION_SIGMA)
    return np.asarray(np.diff(cdf, prepend=[0, 0]))


def _culture_positive(since_onset: Array) -> Array:
    days = CULTURE_FIRST_DAY + np.arange(len(CULTURE_POSITIVE))
    return np.asarray(np.interp(since_onset, days, CULTURE_POSITIVE, left=0, right=0))


def _symptomatic(since_onset: Array) -> Array:
    shape, scale = (SYMPTOM_DAYS / SYMPTOM_DAYS_SD) ** 2, SYMPTOM_DAYS_SD**2 / SYMPTOM_DAYS
    return np.asarray(gammaincc(shape, np.maximum(since_onset, 0) / scale) * (since_onset >= 0))


def _pcr_positive(since_infection: Array) -> Array:
    return np.asarray(np.interp(since_infection, np.arange(len(PCR_POSITIVE)), PCR_POSITIVE))
