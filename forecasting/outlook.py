"""What is expected in one place: computed once a run, and shared by every event there."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy.special import ndtri

from forecasting.forecast.series import PATHS
from forecasting.immunity import Immunity
from forecasting.indicators.kinds import PCR_POSITIVE
from forecasting.surveillance import MILLION, Array, Dates

EVIDENCE = ("measured", "reported", "partial", "borrowed")  # The best first.
LEAD_DAYS = 28  # Someone infected this long before an event can still be infectious at it.
HISTORY_DAYS = 730
STALE_DAYS = 42  # A fall in an estimate whose data is older than this may come from silence alone.
LONGEST_DAYS = 1000  # A later date takes this day's outlook, which has long stopped changing.
PEAK_INCIDENCE, SUSTAINED_INCIDENCE, PEAK_HALF_LIFE_DAYS = 0.02, 0.01, 21  # Assumptions.
WEEKLY_QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)


@dataclass(frozen=True)
class Course:
    """Incidence by day from the feed's start, as far as it is known, and then as forecast [path, day]."""

    past: Array
    future: Array
    sd: float  # Of the log of both.

    def paths(self, first_day: int) -> Array:
        known = self.past[first_day:]
        return np.hstack([np.tile(known, (PATHS, 1)), self.future[:, max(first_day - len(self.past), 0) :]])

    def with_doubt(self, first_day: int) -> Array:
        """The paths, each with its own error in the level. None infects over 1% a day for long."""
        paths = self.paths(first_day) * np.exp(self.sd * path_scores(99))[:, None]
        ahead = np.maximum(np.arange(paths.shape[1]) + first_day - len(self.past), 0)
        peak = max(PEAK_INCIDENCE, self.past[-1]) * 0.5 ** (ahead / PEAK_HALF_LIFE_DAYS)
        return np.asarray(np.minimum(paths, np.maximum(peak, SUSTAINED_INCIDENCE)))

    def median(self, days: int) -> Array:
        """Over the first so many days."""
        return np.append(self.past, np.median(self.future[:, : max(days - len(self.past), 0)], axis=0))[:days]


@dataclass(frozen=True)
class WeeklyForecast:
    """Forecast totals of what the place itself reports, which later reports can confirm or refute."""

    series: str
    after: date  # The last report. Week 0 ends seven days later.
    quantiles: Array  # [week, WEEKLY_QUANTILES]


@dataclass(frozen=True)
class Trace:
    """An indicator behind an estimate: as published, and on the estimate's scale."""

    name: str
    source: str
    location: str
    dates: Dates
    incidence: Array
    series: str = ""  # Its name in a `WeeklyForecast`.
    published: Array = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class Outlook:
    """Arrays by day begin `LEAD_DAYS` before the as-of date. Incidence is the share infected that day."""

    code: str
    as_of: date
    evidence: str
    data_through: date | None
    note: str
    incidence: Array  # [path, day]
    history: Array  # The median over the `HISTORY_DAYS` before column 0.
    ascertainment: float  # NaN where no cases are reported.
    immunity: Immunity
    weekly: WeeklyForecast | None = None
    indicators: tuple[Trace, ...] = ()

    @property
    def start(self) -> date:
        return self.as_of - timedelta(days=LEAD_DAYS)

    def noting(self, note: str) -> "Outlook":
        return replace(self, note=f"{note} {self.note}".strip())

    def describe_indicators(self) -> str:
        """Such as "wastewater (rki, to 2026-01-07)", the newest first."""
        return "; ".join(f"{one.name} ({one.source}, to {one.dates[-1]})" for one in self.indicators)

    @property
    def days(self) -> int:
        """How many it covers, from the as-of date on."""
        return int(self.incidence.shape[1]) - LEAD_DAYS

    def table(self, days_ahead: Sequence[int] | None = None) -> pd.DataFrame:
        """The median and 95% interval on those days after the as-of date, or on all."""
        ahead = np.array(range(self.days) if days_ahead is None else days_ahead)
        day, by_day = LEAD_DAYS + ahead, np.ascontiguousarray(self.incidence.T)
        positive = sum(chance * by_day[day - since] for since, chance in enumerate(PCR_POSITIVE))
        columns: dict[str, object] = {"location": self.code, "date": np.datetime64(self.as_of) + ahead}
        for name, values in (
            ("infections_per_million", by_day[day] * MILLION),
            ("prevalence", np.minimum(positive, 1)),
        ):
            middle, low, high = np.quantile(values, (0.5, 0.025, 0.975), axis=1)
            columns |= {name: middle, f"{name}_p025": low, f"{name}_p975": high}
        columns |= {
            "ascertainment": self.ascertainment,
            "immune_share": self.immunity.share[day],
            "evidence": self.evidence,
            "data_through": np.datetime64(self.data_through, "s"),
            "note": self.note,
            "indicators": self.describe_indicators(),
        }
        return pd.DataFrame(columns)


def path_scores(stride: int) -> Array:
    """Evenly spread normal values, one a path. Different strides give nearly independent orders."""
    return np.asarray(ndtri((np.arange(PATHS) * stride % PATHS + 0.5) / PATHS))
