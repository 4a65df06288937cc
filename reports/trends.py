"""Lays out one place's chart for the report: two years of the estimate with its indicators, and the months ahead."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.outlook import LEAD_DAYS, Outlook, Trace
from forecasting.surveillance import MILLION, Array
from risk.waves import YEAR_DAYS, Wave

# In the units of the SVG's view box.
LEFT, RIGHT, TOP, BOTTOM = 40, 338, 4, 118
DAYS_BACK, DAYS_AHEAD, STEP_DAYS = 2 * YEAR_DAYS, 182, 7
HEADROOM = 2  # The axis reaches this factor beyond the estimate.
LEAST_PER_MILLION = 0.1
TICKS = np.outer(10.0 ** np.arange(-1, 6), (1, 3)).ravel()
MOST_TICKS = 5
GAP_DAYS = 35  # An indicator's line breaks where it was silent for longer.


@dataclass(frozen=True)
class Chart:
    """Lines are SVG paths."""

    past: str
    future: str
    band: str
    indicators: list[str]
    today: float
    levels: list[tuple[float, float]]  # The height and the value of each gridline.
    years: list[tuple[float, date]]  # Where each begins.


def chart(outlook: Outlook, wave: Wave) -> Chart:
    back = np.arange(0, min(DAYS_BACK, len(wave.past)), STEP_DAYS)[::-1]
    ahead = np.arange(0, min(DAYS_AHEAD + 1, len(wave.future)), STEP_DAYS)
    past, future = wave.past[-1 - back], wave.future[ahead]
    low, high = MILLION * np.quantile(outlook.incidence[:, LEAD_DAYS + ahead], (0.025, 0.975), axis=0)
    estimate = np.maximum(np.r_[past, future], LEAST_PER_MILLION)
    least, most = np.nanmin(estimate) / HEADROOM, np.nanmax(estimate) * HEADROOM

    def y(per_million: Array) -> Array:
        return np.asarray(np.interp(np.log(np.clip(per_million, least, most)), np.log([least, most]), [BOTTOM, TOP]))

    def path(days: NDArray[Any], per_million: Array, gap_days: float = np.inf) -> str:
        kept = (days >= -DAYS_BACK) & np.isfinite(per_million)
        moves = np.where(np.diff(days[kept], prepend=-np.inf) >= gap_days, "M", "L")
        return "".join(map("{}{:.1f} {:.0f}".format, moves, _x(days[kept]), y(per_million[kept])))

    def days_to(dates: object) -> Array:
        return np.asarray(np.array(dates, "datetime64[D]") - np.datetime64(outlook.as_of), float)

    ticks = TICKS[(least < TICKS) & (most > TICKS)]
    ticks = ticks[:: -(-len(ticks) // MOST_TICKS) or 1]
    start = pd.Timestamp(outlook.as_of) - pd.Timedelta(days=DAYS_BACK)
    span = pd.date_range(start, periods=DAYS_BACK + DAYS_AHEAD)
    firsts = span[span.is_year_start].date
    return Chart(
        path(-back, past),
        path(ahead, future),
        path(np.r_[ahead, ahead[::-1]], np.r_[low, high[::-1]]),
        [path(days_to(trace.dates), MILLION * _averaged(trace), GAP_DAYS) for trace in outlook.indicators],
        float(_x(np.zeros(1)).item()),
        list(zip(y(ticks).round(1), ticks, strict=True)),
        list(zip(_x(days_to(firsts)).round(1), firsts, strict=True)),
    )


def _averaged(trace: Trace) -> Array:
    """A few clinics' tests swing from zero and back each week, which would hide the other lines."""
    return pd.Series(trace.incidence, pd.DatetimeIndex(trace.dates)).rolling("21D", center=True).mean().to_numpy()


def _x(days: Array) -> Array:
    return np.interp(days, [-DAYS_BACK, DAYS_AHEAD], [LEFT, RIGHT])
