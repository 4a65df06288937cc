"""The user's policy: which score carries an event's threshold, how high it is, and what advice may offer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from risk.columns import METRICS as METRICS

if TYPE_CHECKING:
    import pandas as pd

WATCH_SHARE = 0.8
USUAL_WINDOW_DAYS = 60  # How near an event is before its alert goes out, in a home that `init` sets up.
PROBABILITIES = ("attendee_risk", "outbreak_probability")
STATUSES = ("over", "unknown", "watch", "ok")  # The most urgent first.
MEASURE_NAMES = ("symptom_check", "masks", "tests", "shorter", "fewer", "ventilation", "filters", "spacing", "date")


@dataclass(frozen=True)
class Threshold:
    metric: str = "attendee_risk"
    limit: float = 0.001


@dataclass(frozen=True)
class NamedPolicy:
    threshold: Threshold
    reason: str


# Choices to start from. None is a finding.
POLICIES = {
    "cautious": NamedPolicy(
        Threshold("attendee_risk", 0.001),
        "Over when more than 1 in 1,000 attendees would be infected: for a vulnerable audience,"
        " to whom an event should add no more than a day or two of ordinary life.",
    ),
    "standard": NamedPolicy(
        Threshold("attendee_risk", 0.01),
        "Over when more than 1 in 100 attendees would be infected: for the general public,"
        " so that only events far riskier than ordinary life need a decision.",
    ),
    "outbreak": NamedPolicy(
        Threshold("outbreak_probability", 0.05),
        "Over when the chance of a cluster, 10 infections unless you set outbreak_size, is above 1 in 20:"
        " for a team, cast or campus that cannot have many ill at once.",
    ),
}


@dataclass(frozen=True)
class Policy:
    """An event's own threshold wins, then its portfolio's, then the global one. What each rules out adds up."""

    threshold: Threshold = Threshold()
    portfolios: Mapping[str, Threshold] = field(default_factory=dict)
    outbreak_size: int = 10
    ruled_out: tuple[str, ...] = ()
    ruled_out_by_portfolio: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    chosen: bool = True  # False where the global threshold is only the default.

    def thresholds(self, events: "pd.DataFrame") -> "dict[str, pd.Series]":
        shared, portfolio = self.threshold, events["portfolio"].str.casefold()
        metrics = portfolio.map({name.casefold(): own.metric for name, own in self.portfolios.items()})
        limits = portfolio.map({name.casefold(): own.limit for name, own in self.portfolios.items()})
        return {
            "threshold_metric": events["threshold_metric"].fillna(metrics.astype("str")).fillna(shared.metric),
            "threshold": events["threshold"].fillna(limits.astype(float)).fillna(shared.limit),
        }
