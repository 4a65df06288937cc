"""Sets a day against the waves that its place has had."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecasting.outlook import LEAD_DAYS, Outlook
from forecasting.surveillance import MILLION, Array
from risk.crowd import sources
from risk.scoring import Scorer

YEAR_DAYS = 365
TREND_DAYS = 14


@dataclass(frozen=True)
class Wave:
    """A place's median infections per million a day. The past ends on the as-of date, and the future starts on it."""

    as_of: date
    past: Array
    future: Array

    @classmethod
    def of(cls, outlook: Outlook) -> "Wave":
        median = MILLION * np.median(outlook.incidence, axis=0)
        return cls(outlook.as_of, np.r_[MILLION * outlook.history, median[: LEAD_DAYS + 1]], median[LEAD_DAYS:])

    def change(self, days: int) -> float:
        """Today's level as a multiple of that so many days ago."""
        before = self.past[-1 - days]
        return float(self.past[-1] / before) if before > 0 else 1.0

    @property
    def standing_today(self) -> float:
        return float(self.standing(np.zeros(1)).item())

    def standing(self, days_ahead: Array) -> Array:
        """For each day, the share of the last two years' days that had less infection."""
        level = self.future[np.clip(days_ahead.astype(int), 0, len(self.future) - 1)]
        past = np.sort(self.past[-2 * YEAR_DAYS :])
        return np.asarray((np.searchsorted(past, level) + np.searchsorted(past, level, "right")) / (2 * len(past)))


def main_places(events: pd.DataFrame) -> "pd.Series[str]":
    """Where most of each crowd comes from. Blank for an event that gives its own incidence."""
    main = sources(events).sort_values("share").groupby("event")["code"].last().set_axis(events.index)
    return main.where(events["infections_per_million"].isna())


def standings(scorer: Scorer, events: pd.DataFrame) -> "pd.Series[float]":
    """`Wave.standing` on the day of each event, in its main place. Blank where that has no data."""
    days = (events["date"] - pd.Timestamp(scorer.as_of)).dt.days
    shares = pd.Series(np.nan, events.index)
    for code, own in days.groupby(main_places(events)):
        if (outlook := scorer.outlooks.get(str(code))) and outlook.evidence != "borrowed":
            shares[own.index] = Wave.of(outlook).standing(np.asarray(own, float))
    return shares
