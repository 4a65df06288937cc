"""What a score rests on, and the outlooks and scorer that follow from it."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import pandas as pd

from flows.settings import Settings
from forecasting.indicators import from_agencies, from_signals
from forecasting.indicators.surveys import SURVEYS
from forecasting.outlook import Outlook
from forecasting.situation import Situation, situation_of
from forecasting.surveillance import Surveillance
from risk.crowd import days_needed
from risk.measures import DATE_SHIFTS, DAYS_PLANNED
from risk.scoring import Scorer
from warehouse.feeds import Feed, surveillance_of
from warehouse.geography import gazetteer
from warehouse.releases import as_revised

log = logging.getLogger("eventrisk")

SIMULATED = "Simulated data."


@dataclass(frozen=True)
class Inputs:
    """`signals` has the columns of the view of that name, or no rows. `releases` are from earlier nights."""

    settings: Settings
    as_of: date
    cases: Feed
    vaccinations: Feed | None
    signals: pd.DataFrame
    observations: pd.DataFrame = field(default_factory=pd.DataFrame)
    releases: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def feed(self) -> Surveillance:
        """As published."""
        return surveillance_of(self.cases, self.vaccinations)

    def situation(self) -> Situation:
        """Surveys of the real world say nothing of a simulated one."""
        observations, feed = as_revised(self.releases, self.as_of, self.observations, self.feed)
        others = [*from_agencies(observations, self.as_of), *from_signals(self.signals, self.as_of)]
        if not self.cases.simulated:
            others += SURVEYS
        return situation_of(feed, self.as_of, others, gazetteer(feed, self.signals), self.settings.epidemiology())

    def outlooks(self, situation: Situation, days: Mapping[str, int], checkable: bool = False) -> dict[str, Outlook]:
        """A place whose outlook fails is left out, so that its events are reported and the rest are scored."""
        found = {}
        for code, count in days.items():
            try:
                outlook = situation.outlook(code, count, checkable)
                found[code] = outlook.noting(SIMULATED) if self.cases.simulated else outlook
            except (ArithmeticError, LookupError, ValueError) as error:
                log.warning("The outlook for %s failed: %s", code, error)
        return found

    def scorer(
        self,
        events: pd.DataFrame,
        situation: Situation | None = None,
        other_dates: bool = True,
        checkable: bool = False,
    ) -> Scorer:
        """For these events, and for the other dates that advice tries."""
        days = days_needed(events, self.as_of)
        if other_dates:
            days = {code: max(count + max(DATE_SHIFTS), DAYS_PLANNED) for code, count in days.items()}
        situation, settings = situation or self.situation(), self.settings
        forms = settings.screening_method or settings.method, settings.transmission_method or settings.method
        outlooks = self.outlooks(situation, days, checkable)
        return Scorer(self.as_of, outlooks, settings.risk_policy(), situation.model.eras, *forms)
