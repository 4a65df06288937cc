"""True infections as cases over a constant ascertainment, by the day of the report."""

import numpy as np

from forecasting.estimate.worth import WORLD_MEDIAN_AGE, age_ifr
from forecasting.surveillance import WEEK, Array

DEATH_DELAY_DAYS, WINDOW_DAYS = 21, 28
AGE_IFR_SD = 0.24  # Of the fit in `age_ifr`, on the log scale.


def ascertainment(cases: Array, deaths: Array, median_age: float) -> float:
    """Cases × IFR / deaths three weeks later, over the last four weeks of daily counts, and at most 1."""
    pairs = np.stack([cases[:-DEATH_DELAY_DAYS], deaths[DEATH_DELAY_DAYS:]])
    case_total, death_total = pairs[:, np.isfinite(pairs).all(axis=0)][:, -WINDOW_DAYS:].sum(axis=1)
    fatality = age_ifr(np.nan_to_num(median_age, nan=WORLD_MEDIAN_AGE))
    return float(min(case_total * fatality / death_total, 1)) if case_total and death_total else 1.0


def smoothed(daily: Array) -> Array:
    """The mean of the known days in the week around each, up to the last known day."""
    days = np.flatnonzero(np.isfinite(daily))
    total, count = (np.convolve(v, np.ones(WEEK), "same")[days] for v in (np.nan_to_num(daily), np.isfinite(daily)))
    return np.asarray(np.interp(np.arange(days[-1] + 1), days, total / count))
