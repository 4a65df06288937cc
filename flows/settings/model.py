"""The settings that choose each stage's method and figures."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from flows.settings.fields import Factor, Positive, Section, Share
from warehouse.errors import InputError

if TYPE_CHECKING:
    from forecasting.situation import Epidemiology

Form = Literal["default", "paper"]


class EraChange(Section):
    """The fields of `forecasting.eras.Era`."""

    name: str
    start: date | None = None
    takeover_days: Positive | None = None
    variant_factor: Positive | None = None
    incubation_days: Annotated[float, Field(ge=1, le=14)] | None = None
    severity: Positive | None = None
    ifr_uncertainty: Factor | None = None
    death_protection: Share | None = None
    previously_infected: Share | None = None
    vaccine_protection: Share | None = None
    vaccine_half_life_days: Positive | None = None
    infection_protection: Share | None = None
    hybrid_protection: Share | None = None
    typical_infections_per_million: Positive | None = None
    place_uncertainty: Factor | None = None
    cases_per_infection: Share | None = None
    susceptibility: Positive | None = None


class Wastewater(Section):
    low: Positive
    middle: Positive
    high: Positive

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.low <= self.middle <= self.high:
            raise ValueError("low, middle and high must be in that order")
        return self


class ModelSettings(Section):
    method: Form = "default"
    forecast_method: str | None = None
    infections_method: Form | None = None
    immunity_method: Form | None = None
    screening_method: Form | None = None
    transmission_method: Form | None = None
    eras: list[EraChange] = []
    wastewater: Wastewater | None = None

    def epidemiology(self) -> "Epidemiology":
        from forecasting.eras import ERAS
        from forecasting.estimate.worth import WastewaterScale
        from forecasting.forecast import METHODS
        from forecasting.situation import Epidemiology

        if self.forecast_method not in (None, *METHODS):
            raise InputError(f"The setting forecast_method must be one of {', '.join(METHODS)}.")
        try:
            eras = ERAS.extended(era.model_dump(exclude_none=True) for era in self.eras)
        except KeyError:
            raise InputError("A new era needs a start date. Add one to its [[eras]] table.") from None
        return Epidemiology(
            self.forecast_method or self.method,
            self.infections_method or self.method,
            self.immunity_method or self.method,
            eras,
            WastewaterScale(**self.wastewater.model_dump()) if self.wastewater else WastewaterScale(),
        )
