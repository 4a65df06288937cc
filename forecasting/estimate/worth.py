"""What each kind of indicator typically reads for a given incidence. This is what sets the level."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from forecasting.eras import Eras
from forecasting.immunity import uptake
from forecasting.indicators.kinds import PCR_POSITIVE, SIGNAL, Indicator
from forecasting.surveillance import MILLION, WEEK, Array, Dates, Surveillance

Z_95 = 1.959964
# Assumptions.
OLDEST_FIRST = 3  # With a share v vaccinated, (1 − v) to this power of the risk of death is left uncovered.
WORLD_MEDIAN_AGE = 30.0
ADMISSIONS_PER_DEATH = 4  # England, December 2022: 0.32% against 0.08% (Ward et al., doi 10.1038/s41467-024-47199-3).
TRUSTED_DAYS, DOUBT_DOUBLES_DAYS = 42, 7  # A signal that has stopped says ever less about today's level.
VISIT_SHARE, POSITIVITY = 0.012, 0.08  # At 1,000 infections per million a day.


@dataclass(frozen=True)
class WastewaterScale:
    """Infections per million a day for one unit of CDC's level, with a 95% interval.

    The middle matches US deaths in 2022 at an IFR of 0.072%. The interval is an assumption.
    """

    middle: float = 300
    low: float = 100
    high: float = 900


@dataclass(frozen=True)
class Worth:
    """Arrays by week. `fatality` has each country of the feed, and "" for any other."""

    as_of: date
    weeks: Dates
    cases_per_infection: Array
    previously_infected: Array
    fatality: dict[str, Array]
    wastewater: WastewaterScale

    def of(self, indicator: Indicator, country: str, population: float) -> tuple[Array | float, float]:
        """The reading if everyone were infected each day, or NaN if nobody can say, and the SD of its log."""
        kind, sd = indicator.kind, indicator.traits.offset_sd
        if indicator.source == SIGNAL and indicator.traits.direct:
            overdue_days = (self.as_of - indicator.dates[-1].item()).days - TRUSTED_DAYS
            sd *= 2 ** np.clip(overdue_days / DOUBT_DOUBLES_DAYS, 0, 8)
        if kind == "wastewater_level":
            return MILLION / self.wastewater.middle, np.log(self.wastewater.high / self.wastewater.low) / 2 / Z_95
        if indicator.traits.reported:
            fatality = self.fatality.get(country, self.fatality[""])
            shares = {"cases": self.cases_per_infection, "admissions": ADMISSIONS_PER_DEATH * fatality}
            return WEEK * population * shares.get(kind, fatality), sd
        fixed = {
            "infections_per_million": MILLION,
            "survey": MILLION,
            "prevalence": PCR_POSITIVE.sum(),
            "visit_share": VISIT_SHARE * 1000,
            "positivity": POSITIVITY * 1000,
        }
        return fixed.get(kind, np.nan), sd


def worth_of(feed: Surveillance, weeks: Dates, eras: Eras, wastewater: WastewaterScale) -> Worth:
    """A blank age takes the world's. So does a blank uptake, since reading it as nobody would understate infections."""
    days = np.clip((weeks - np.datetime64(feed.start)).astype(int), 0, feed.days - 1)
    shares = [
        uptake(doses / place.population, feed.days)[days]
        for place, doses in zip(feed.places, feed.first_doses, strict=True)
    ]
    vaccinated = np.array([*shares, np.zeros(len(weeks))])
    vaccinated[~vaccinated.any(axis=1)] = np.median(vaccinated, axis=0)
    ages = np.nan_to_num([*(place.median_age for place in feed.places), np.nan], nan=WORLD_MEDIAN_AGE)
    fatality = dict(zip([*feed.rows, ""], ifr(ages[:, None], vaccinated, weeks, eras), strict=True))
    return Worth(
        feed.date_of(feed.days - 1),
        weeks,
        eras.on(weeks, "cases_per_infection"),
        eras.on(weeks, "previously_infected"),
        fatality,
        wastewater,
    )


def age_ifr(median_age: float | Array) -> Array:
    """A fit to 171 countries' age-stratified IFRs in 2020 (mbevand/covid19-age-stratified-ifr; R² 0.89)."""
    return np.asarray(np.exp(-7.738 + 0.0761 * median_age))


def ifr(median_age: float | Array, vaccinated_share: Array, dates: Dates, eras: Eras) -> Array:
    """Reported deaths per infection, which falls as people gain immunity and changes with the variant."""
    unprotected = (1 - vaccinated_share) ** OLDEST_FIRST * (1 - eras.on(dates, "previously_infected"))
    averted = eras.on(dates, "death_protection") * (1 - unprotected)
    return age_ifr(median_age) * eras.on(dates, "severity") * (1 - averted)
