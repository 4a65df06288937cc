"""The settings that say when an event needs a decision."""

from collections.abc import Collection
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from pydantic_settings import NoDecode

from flows.settings.fields import Addresses, Section
from risk.thresholds import MEASURE_NAMES, METRICS, POLICIES, Policy, Threshold


def _one_of(names: Collection[str]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in names:
            raise ValueError(f"choose from {', '.join(names)}")
        return name

    return AfterValidator(check)


def _listed(names: object) -> object:
    return names.replace(",", " ").replace(";", " ").split() if isinstance(names, str) else names


Metric = Annotated[str, _one_of(METRICS)]
PolicyName = Annotated[str, _one_of(POLICIES)]
MeasureNames = Annotated[tuple[Annotated[str, _one_of(MEASURE_NAMES)], ...], NoDecode, BeforeValidator(_listed)]


class Limit(Section):
    policy: PolicyName | None = None
    rule_out: MeasureNames = Field((), exclude=True)
    threshold_metric: Metric | None = None
    threshold: Annotated[float, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _metric_has_threshold(self) -> Self:
        implied = POLICIES[self.policy].threshold.metric if self.policy else Threshold.metric
        if self.threshold is None and self.threshold_metric not in (None, implied):
            raise ValueError(f"threshold_metric {self.threshold_metric} needs a threshold of its own")
        return self

    def over(self, wider: Threshold) -> Threshold:
        """A threshold wins over a policy beside it, and takes that policy's metric unless it has its own."""
        if self.policy:
            wider = POLICIES[self.policy].threshold
        if self.threshold is None:
            return Threshold() if self.threshold_metric and not self.policy else wider
        return Threshold(self.threshold_metric or wider.metric, self.threshold)


class Portfolio(Limit):
    notify: Addresses = Field([], exclude=True)


class PolicySettings(Limit):
    portfolios: dict[str, Portfolio] = {}
    outbreak_size: int = Field(Policy.outbreak_size, ge=1)
    alert_within_days: int | None = Field(None, ge=0, exclude=True)

    def risk_policy(self) -> Policy:
        shared = self.over(Threshold())
        return Policy(
            shared,
            {name: own.over(shared) for name, own in self.portfolios.items()},
            self.outbreak_size,
            self.rule_out,
            {name: own.rule_out for name, own in self.portfolios.items()},
            chosen=self.policy is not None or self.threshold is not None,
        )
