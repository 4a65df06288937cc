"""Replays a calendar over the past year's waves, to count the alerts that a threshold would have raised."""

import numpy as np
import pandas as pd

from forecasting.outlook import LEAD_DAYS
from forecasting.surveillance import MILLION, Array
from risk.crowd import sources
from risk.scoring import Scorer
from risk.thresholds import WATCH_SHARE
from risk.waves import YEAR_DAYS, Wave


class Replay:
    """Each event falls on its date in the past year, and is followed for `watched_days` before it.

    Each night it is judged as if that night's incidence would last. Arrays are [event, night].
    """

    def __init__(self, scorer: Scorer, events: pd.DataFrame, watched_days: int) -> None:
        self.scorer, self.events = scorer, events
        days_ahead = (events["date"] - pd.Timestamp(scorer.as_of)).dt.days.to_numpy()
        held_days_ago = YEAR_DAYS - days_ahead % YEAR_DAYS
        self.days_ago = held_days_ago[:, None] + np.arange(min(watched_days, YEAR_DAYS), -1, -1)
        given = events["infections_per_million"].to_numpy(float)[:, None]
        self.per_million = np.where(np.isnan(given), self._estimated(), given)

    def alerts(self, metric: "pd.Series[str] | str", limit: "pd.Series[float] | float") -> pd.DatetimeIndex:
        """The night of each alert raised. An event is raised anew only after it has fallen to `ok`."""
        raised_above, cleared_below = (
            self.scorer.breakeven(self.events.assign(threshold_metric=metric, threshold=share * limit)).to_numpy()
            for share in (1, WATCH_SHARE)
        )
        standing, raised = np.zeros(len(self.events), bool), np.zeros(self.days_ago.shape, bool)
        for night, level in enumerate(self.per_million.T):
            raised[:, night] = ~standing & (level > raised_above)
            standing = (standing | raised[:, night]) & (level > cleared_below)
        return pd.Timestamp(self.scorer.as_of) - pd.to_timedelta(self.days_ago[raised], "D")

    def _estimated(self) -> Array:
        """In each event's crowd. Scores follow the mean, so the past median is raised by today's ratio of the two."""
        per_million = np.zeros(self.days_ago.shape)
        for code, crowds in sources(self.events).groupby("code"):
            rows = crowds["event"].to_numpy()
            if not (outlook := self.scorer.outlooks.get(str(code))):
                per_million[rows] = np.nan
                continue
            past = Wave.of(outlook).past
            to_mean = MILLION * outlook.incidence[:, LEAD_DAYS].mean() / past[-1] if past[-1] else 1
            level = to_mean * past[np.maximum(len(past) - 1 - self.days_ago[rows], 0)]
            np.add.at(per_million, rows, crowds["share"].to_numpy()[:, None] * level)
        return per_million
