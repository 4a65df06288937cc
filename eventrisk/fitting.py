"""The Python API's functions that fit a model's inputs to the user's own measurements."""

import numpy as np
import pandas as pd

from risk import fieldlab
from risk.event_r import Outbreak
from warehouse.errors import InputError


def fit_beta(outbreaks: pd.DataFrame) -> pd.DataFrame:
    """Adds event R's transmission rate an hour, as `beta` with `beta_p025` and `beta_p975`.

    Each row reports one infector: `duration_hours`, `mixing_hours`, `group_size` and `infections`. Either of
    the last two can be a range instead, as `*_low` and `*_high`.
    """
    ends = [c if c in outbreaks else f"{c}_{end}" for c in ("group_size", "infections") for end in ("low", "high")]
    rows: list[np.ndarray] = []
    for k_low, k_high, low, high, hours, mixing in _numbers(outbreaks, [*ends, "duration_hours", "mixing_hours"]):
        if not (0 < mixing <= hours and 0 <= k_low <= k_high and low <= high and low <= k_high * hours / mixing > 0):
            raise InputError(
                f"Outbreak {len(rows) + 1} is not possible. Check that mixing_hours is at most duration_hours,"
                " that ranges run from low to high, and that infections do not exceed contacts."
            )
        rows.append(np.quantile(Outbreak((k_low, k_high), (low, high), hours, mixing).rates(), (0.5, 0.025, 0.975)))
    return outbreaks.assign(**pd.DataFrame(rows, outbreaks.index, ["beta", "beta_p025", "beta_p975"]))


def fit_contact_rates(observations: pd.DataFrame) -> "pd.Series[float]":
    """The Fieldlab model's `A1` and `A2`, by least squares.

    Each row is a setting: `risk_per_hour`, `infectious_share`, `close_contacts`, `contacts_10m`, and
    `ventilation` (F_Y, from 0 to 1).
    """
    columns = ["risk_per_hour", "infectious_share", "close_contacts", "contacts_10m", "ventilation"]
    numbers = _numbers(observations, columns)
    try:
        return pd.Series(fieldlab.fit_rates(*numbers.T), ["A1", "A2"])
    except ValueError as error:
        raise InputError(str(error)) from None


def _numbers(table: pd.DataFrame, columns: list[str]) -> np.ndarray:
    if missing := [column for column in columns if column not in table]:
        raise InputError(f"The table has no column {', '.join(missing)}. Add it.")
    numbers = np.array([pd.to_numeric(table[column], errors="coerce") for column in columns], float).T
    if (bad := np.argwhere(~(np.isfinite(numbers) & (numbers >= 0)))).size:
        raise InputError(f"Row {bad[0, 0] + 1}, {columns[bad[0, 1]]}: give a number that is 0 or more.")
    return numbers
