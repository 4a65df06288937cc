"""Sets a day, or a whole calendar, against the waves that its place has had."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.outlook import LEAD_DAYS, Outlook
from forecasting.surveillance import MILLION, Array
from risk.crowd import sources
from risk.scoring import Scorer
from risk.thresholds import WATCH_SHARE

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

    @property
    def trend(self) -> float:
        """Today's level as a multiple of that `TREND_DAYS` ago."""
        before = self.past[-1 - TREND_DAYS]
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
    """`Wave.standing` on the day of each event, in its main place."""
    days = (events["date"] - pd.Timestamp(scorer.as_of)).dt.days
    shares = pd.Series(np.nan, events.index)
    for code, own in days.groupby(main_places(events)):
        if outlook := scorer.outlooks.get(str(code)):
            shares[own.index] = Wave.of(outlook).standing(own.to_numpy(float))
    return shares


def replay(scorer: Scorer, events: pd.DataFrame, watched_days: int) -> "pd.Series[pd.Timestamp]":
    """The night of each alert that would have been raised, had every event fallen on its date in the past year.

    An event is followed for `watched_days` before it, and judged each night as if that night's incidence would last.
    """
    limits = scorer.policy.thresholds(events)
    raised_above = scorer.breakeven(events).to_numpy()
    eased = events.assign(threshold_metric=limits["threshold_metric"], threshold=WATCH_SHARE * limits["threshold"])
    cleared_below = scorer.breakeven(eased).to_numpy()
    days_ahead = (events["date"] - pd.Timestamp(scorer.as_of)).dt.days.to_numpy()
    event_days_ago = YEAR_DAYS - days_ahead % YEAR_DAYS
    days_ago = event_days_ago[:, None] + np.arange(min(watched_days, YEAR_DAYS), -1, -1)  # [event, night]
    incidence = _past_incidence(scorer, events, days_ago)

    standing, raised = np.zeros(len(events), bool), np.zeros(days_ago.shape, bool)
    for night, level in enumerate(incidence.T):
        raised[:, night] = ~standing & (level > raised_above)
        standing = (standing | raised[:, night]) & (level > cleared_below)
    return pd.Series(pd.Timestamp(scorer.as_of) - pd.to_timedelta(days_ago[raised], "D"))


def _past_incidence(scorer: Scorer, events: pd.DataFrame, days_ago: NDArray[np.intp]) -> Array:
    """Per million, in each event's crowd. Scores follow the mean, so the median is raised as today's doubt does."""
    incidence = np.zeros(days_ago.shape)
    for code, crowds in sources(events).groupby("code"):
        rows = crowds["event"].to_numpy()
        level = np.full(days_ago[rows].shape, np.nan)
        if outlook := scorer.outlooks.get(str(code)):
            past = Wave.of(outlook).past
            to_mean = MILLION * outlook.incidence[:, LEAD_DAYS].mean() / past[-1] if past[-1] else 1
            level = to_mean * past[np.maximum(len(past) - 1 - days_ago[rows], 0)]
        incidence[rows] += crowds["share"].to_numpy()[:, None] * level
    given = events["infections_per_million"].to_numpy(float)[:, None]
    return np.where(np.isnan(given), incidence, given)
