"""The settings that say when an event needs a decision."""

from typing import Annotated, Self

from pydantic import (
    AfterValidator,
    Field,
    model_validator,
)

from flows.settings.fields import Addresses, Section
from risk.thresholds import METRICS, Policy, Threshold


def _metric(name: str) -> str:
    if name not in METRICS:
        raise ValueError(f"choose from {', '.join(METRICS)}")
    return name


Metric = Annotated[str, AfterValidator(_metric)]


class Limit(Section):
    threshold_metric: Metric | None = None
    threshold: Annotated[float, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _metric_has_threshold(self) -> Self:
        if self.threshold is None and self.threshold_metric not in (None, Threshold.metric):
            raise ValueError(f"threshold_metric {self.threshold_metric} needs a threshold of its own")
        return self

    def over(self, wider: Threshold) -> Threshold:
        if self.threshold is None:
            return Threshold() if self.threshold_metric else wider
        return Threshold(self.threshold_metric or wider.metric, self.threshold)


class Portfolio(Limit):
    notify: Addresses = Field([], exclude=True)


class PolicySettings(Limit):
    portfolios: dict[str, Portfolio] = {}
    outbreak_size: int = Field(Policy.outbreak_size, ge=1)

    def risk_policy(self) -> Policy:
        shared = self.over(Threshold())
        return Policy(shared, {name: own.over(shared) for name, own in self.portfolios.items()}, self.outbreak_size)
