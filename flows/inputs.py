"""What a score rests on, and the outlooks and scorer that follow from it."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from flows.settings import Settings
from forecasting.outlook import Outlook
from forecasting.world import World
from risk.crowd import days_needed
from risk.measures import DATE_SHIFTS
from risk.scoring import Scorer
from warehouse import calendar
from warehouse.feeds import Feed, surveillance_of
from warehouse.places import country_of

log = logging.getLogger("eventrisk")

DAYS_PLANNED = 371
SIMULATED = "Simulated data."


@dataclass(frozen=True)
class Inputs:
    """`signals` has the columns of the view of that name, or no rows."""

    settings: Settings
    as_of: date
    cases: Feed
    vaccinations: Feed | None
    signals: pd.DataFrame
    observations: pd.DataFrame = field(default_factory=pd.DataFrame)

    def world(self) -> World:
        feed = surveillance_of(self.cases, self.vaccinations)
        return World(feed, self.as_of, calendar.signals_of(self.signals), self.settings.epidemiology())

    def outlooks(self, world: World, days: Mapping[str, int], checkable: bool = False) -> dict[str, Outlook]:
        """A place whose outlook fails is left out, so that its events are reported and the rest are scored."""
        found = {}
        for code, count in days.items():
            try:
                found[code] = world.outlook(code, count, country_of(code), checkable).noting(
                    SIMULATED * self.cases.simulated
                )
            except (ArithmeticError, LookupError, ValueError) as error:
                log.warning("The outlook for %s failed: %s", code, error)
        return found

    def scorer(
        self, events: pd.DataFrame, world: World | None = None, other_dates: bool = True, checkable: bool = False
    ) -> Scorer:
        """For these events, and for the later dates that advice tries."""
        spare = max(DATE_SHIFTS) * other_dates
        days = {
            code: max(count + spare, DAYS_PLANNED * other_dates)
            for code, count in days_needed(events, self.as_of).items()
        }
        world, settings = world or self.world(), self.settings
        forms = settings.screening_method or settings.method, settings.transmission_method or settings.method
        return Scorer(
            self.as_of, self.outlooks(world, days, checkable), settings.risk_policy(), world.model.eras, *forms
        )
