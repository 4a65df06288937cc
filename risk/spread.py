"""How far an event's true dose may be from the one that its inputs give.

The true dose is the computed one times a log-normal factor with a mean of 1. So a blank input widens the
quantiles, and writing down its preset narrows them without changing the mean dose.
"""

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtri

from forecasting.surveillance import Array

# A blank input is within this factor of the truth, with 95% probability. These are assumptions.
DOUBT = {
    "air_changes_per_hour": 3,
    "volume_m3": 2,
    "duration_hours": 1.3,
    "quanta_per_hour": 3,
    "breathing_m3_per_hour": 1.3,
    "close_contacts": 2,
    "contacts_10m": 2,
    "group_size": 2,
    "mixing_hours": 2,
    "transmission_rate_per_hour": 3,
    "humidity_percent": 1.4,
    "temperature_c": 1.25,
}
SPREAD_STEP = 0.02  # Spreads are rounded to this, so that events can share a table of counts.

_SCORES, _WEIGHTS = hermegauss(13)
FACTOR_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


def spread_of(blank: pd.DataFrame, outdoor: pd.Series, between_events: float) -> Array:
    """The SD of each event's log dose, taking the dose as proportional to each doubtful input.

    No figure for a room describes the open air, so there the room always counts as unknown.
    """
    unknown = {
        "air_changes_per_hour": outdoor | (blank["air_changes_per_hour"] & blank["co2_ppm"]),
        "volume_m3": outdoor | (blank["volume_m3"] & blank["floor_area_m2"]),
        "duration_hours": blank["duration_hours"],
        "quanta_per_hour": blank["quanta_per_hour"] & blank["voice"],
        "breathing_m3_per_hour": blank["breathing_m3_per_hour"] & blank["activity"],
        "close_contacts": blank["close_contacts"],
    }
    variance = np.full(len(blank), between_events**2)
    for name, rows in unknown.items():
        variance[rows.to_numpy(bool, na_value=True)] += (np.log(DOUBT[name]) / ndtri(0.975)) ** 2
    return np.asarray(np.round(np.sqrt(variance) / SPREAD_STEP) * SPREAD_STEP)


def dose_factors(spread: Array) -> Array:
    """Gauss-Hermite nodes of the factor [event, node], to be averaged with FACTOR_WEIGHTS."""
    return np.exp(spread[:, None] * _SCORES - spread[:, None] ** 2 / 2)
