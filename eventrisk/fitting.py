"""The Python API's functions that fit a model's inputs to the user's own measurements."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from risk import fieldlab, ventilation
from risk.event_r import Outbreak
from risk.presets import ACTIVITIES
from warehouse.errors import InputError
from warehouse.to_grid.options import NO_OPTIONS, ReadOptions
from warehouse.to_table.co2_log import read_co2_log

MOST_PROBLEMS = 10  # A log can have the same fault in each of thousands of rows.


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


def fit_ventilation(
    log: str | Path | pd.DataFrame,
    *,
    occupancy: float | None = None,
    volume_m3: float | None = None,
    activity: str = "resting",
) -> "pd.Series[float]":
    """A room's `air_changes_per_hour`, with `air_changes_per_hour_p025` and `air_changes_per_hour_p975`.

    The log has `time` and `co2_ppm`. It needs a fall after the room empties, or the occupancy: as a column, or
    as one figure for the whole log. A steady level also needs the volume. A log that cannot tell raises InputError.
    """
    return ventilation_of(log, occupancy, volume_m3, activity, NO_OPTIONS)


def ventilation_of(
    log: str | Path | pd.DataFrame,
    occupancy: float | None,
    volume_m3: float | None,
    activity: str,
    options: ReadOptions,
) -> "pd.Series[float]":
    if activity not in ACTIVITIES:
        raise InputError(f'There is no activity "{activity}". Choose from {", ".join(ACTIVITIES)}.')
    if not (0 <= (occupancy or 0) < np.inf and (volume_m3 is None or 0 < volume_m3 < np.inf)):
        raise InputError("Give an occupancy of 0 or more, and a volume above 0.")
    table = read_co2_log(log if isinstance(log, pd.DataFrame) else Path(log), options)
    if table.problems:
        raise InputError("\n".join(table.problems[:MOST_PROBLEMS]))
    warn = logging.getLogger("eventrisk").warning
    for warning in table.warnings:
        warn(warning)
    rows = table.rows
    if rows["occupancy"].isna().all():
        rows = rows.assign(occupancy=occupancy or 0)  # With none, only falls are used.
    elif occupancy is not None:
        raise InputError("The log has its own column of occupancy. Leave out the one figure, or remove the column.")
    readings = ventilation.Log(*rows.dropna()[["hours", "co2_ppm", "occupancy"]].to_numpy(float).T)
    output = ACTIVITIES[activity].co2_litres_per_second / volume_m3 if volume_m3 else None
    try:
        found = ventilation.fit(readings, output)
    except ventilation.CannotTell as reason:
        raise InputError(f"The log cannot tell the air changes: {reason}") from None
    if found.periods_left_out:
        warn(f"Only {found.periods} of the log's {found.periods + found.periods_left_out} periods could be used.")
    name = "air_changes_per_hour"
    return pd.Series({name: found.air_changes_per_hour, f"{name}_p025": found.low, f"{name}_p975": found.high})


def _numbers(table: pd.DataFrame, columns: list[str]) -> np.ndarray:
    if missing := [column for column in columns if column not in table]:
        raise InputError(f"The table has no column {', '.join(missing)}. Add it.")
    numbers = np.array([pd.to_numeric(table[column], errors="coerce") for column in columns], float).T
    if (bad := np.argwhere(~(np.isfinite(numbers) & (numbers >= 0)))).size:
        raise InputError(f"Row {bad[0, 0] + 1}, {columns[bad[0, 1]]}: give a number that is 0 or more.")
    return numbers
