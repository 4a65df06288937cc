"""What a score rests on, and the outlooks and scorer that follow from it."""

import hashlib
import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from importlib.metadata import version

import pandas as pd
from pandas.util import hash_pandas_object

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
from warehouse.kept_outlooks import kept_outlooks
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

    @cached_property
    def fingerprint(self) -> str:
        """Of everything that an outlook rests on."""
        feeds = [feed and feed.sha256 for feed in (self.cases, self.vaccinations)]
        tables = [hash_pandas_object(rows, index=False).sum() for rows in (self.observations, self.releases)]
        parts = version("eventrisk"), self.as_of, self.settings.epidemiology(), feeds, tables, self.signals.to_csv()
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    @cached_property
    def situation(self) -> Situation:
        """Surveys of the real world say nothing of a simulated one."""
        observations, feed = as_revised(self.releases, self.as_of, self.observations, self.feed)
        others = [*from_agencies(observations, self.as_of), *from_signals(self.signals, self.as_of)]
        if not self.cases.simulated:
            others += SURVEYS
        return situation_of(feed, self.as_of, others, gazetteer(feed, self.signals), self.settings.epidemiology())

    def outlooks(self, days: Mapping[str, int], checkable: bool = False) -> dict[str, Outlook]:
        """A place whose outlook fails is left out, so that its events are reported and the rest are scored."""
        found = {}
        for code, count in days.items():
            situation = self.situation
            try:
                outlook = situation.outlook(code, count, checkable)
                found[code] = outlook.noting(SIMULATED) if self.cases.simulated else outlook
            except (ArithmeticError, LookupError, ValueError) as error:
                log.warning("The outlook for %s failed: %s", code, error)
        return found

    def scorer(self, events: pd.DataFrame, other_dates: bool = True, for_a_run: bool = False) -> Scorer:
        """For these events, and for the other dates that advice tries. Only a run makes every outlook afresh."""
        days, settings = days_needed(events, self.as_of), self.settings
        if other_dates:
            days = {code: max(count + max(DATE_SHIFTS), DAYS_PLANNED) for code, count in days.items()}
        kept = {} if for_a_run else kept_outlooks(settings.home, self.fingerprint, days)
        wanted = {code: count for code, count in days.items() if code not in kept or kept[code].days < count}
        outlooks = kept | self.outlooks(wanted, checkable=for_a_run)
        forms = settings.screening_method or settings.method, settings.transmission_method or settings.method
        return Scorer(self.as_of, outlooks, settings.risk_policy(), settings.epidemiology().eras, *forms)
