"""What a place's own reports or signals say about its infections, and how good that evidence is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from forecasting import infections, signals
from forecasting.borrowing import ranks, typical_level
from forecasting.eras import ERAS, Eras
from forecasting.forecast import Forecaster, Series, fit
from forecasting.immunity import uptake
from forecasting.infections import CASE_DELAY_DAYS, DEATH_DELAY_DAYS, RECENT_DAYS, Estimate, earlier, last_known
from forecasting.outlook import HISTORY_DAYS, LEAD_DAYS
from forecasting.reporting import WEEK, daily_counts
from forecasting.signals import Signal, WastewaterScale
from forecasting.surveillance import MILLION, Array, Place, Surveillance, days_from

# Assumptions.
IN_STEP_DAYS = 28  # A series that ends this long before the feed's newest report has stopped.
CASES_PREFERRED_DAYS = 14  # Deaths are noisier, so they are forecast only if they tell of infections this much later.
PEAK_INCIDENCE = 0.02
WORLD_MEDIAN_AGE = 30.0
DEATH_SMOOTHING_DAYS = 28

AGE_IFR_SD = 0.24  # Of the fit in `age_ifr`, on the log scale.


@dataclass(frozen=True)
class Epidemiology:
    """The form of each stage, `default` or a paper's, and the figures that users can change."""

    forecast: str = "default"
    infections: str = "default"
    immunity: str = "default"
    eras: Eras = ERAS
    wastewater: WastewaterScale = WastewaterScale()  # noqa: RUF009 (frozen)


@dataclass(frozen=True)
class Basis:
    """One line of evidence on a place. Arrays by day end on the as-of date."""

    evidence: str
    note: str
    name: str
    series: Series  # What is forecast.
    delay_days: int  # From infection to that series.
    incidence_per_unit: float
    past: Array  # Incidence by day of infection, NaN where not known.
    factors: Array  # One a path: how far the truth may lie from `past`.
    floor: float = 0
    corrections: Array | float = 1  # By day: how far `past` was moved towards the typical level.

    @property
    def last_day(self) -> int:
        """The last day of infection that it tells of."""
        return max(self.series.last_day - self.delay_days, 0)


class Evidence:
    """Everything reported by the as-of date. Rows after it are cut off here, once."""

    def __init__(
        self, feed: Surveillance, as_of: date, own: Sequence[Signal] = (), model: Epidemiology | None = None
    ) -> None:
        self.as_of, self.model, self.signals = as_of, model or Epidemiology(), own
        self.feed = feed.since(as_of - timedelta(days=HISTORY_DAYS + LEAD_DAYS)).until(as_of)
        self.dates = days_from(self.feed.start, self.feed.days)
        self.population = np.array([place.population for place in self.feed.places], float)
        self.population[~(self.population > 0)] = np.nan
        self.cases, self.deaths = self._cleaned(self.feed.cases), self._cleaned(self.feed.deaths)
        self.usable_cases = infections.usable(self.cases, infections.ENOUGH_CASES)
        self.usable_deaths = infections.usable(self.deaths, infections.ENOUGH_DEATHS)
        self.ifr = infections.ifr(self._median_ages[:, None], self._vaccinated(), self.dates, self.model.eras)
        deaths = earlier(self.deaths, DEATH_DELAY_DAYS)
        implied = deaths / self.ifr / self.population[:, None]
        self.typical = typical_level(deaths, implied, self.dates, self.model.eras)
        self.newest_day = last_known(np.fmax.reduce(np.r_[self.cases, self.deaths], initial=np.nan))

    @property
    def data_through(self) -> date | None:
        """The newest trusted report from anywhere."""
        return self.feed.date_of(self.newest_day) if self.newest_day >= 0 else None

    @cached_property
    def forecaster(self) -> Forecaster:
        def library(counts: Array, kind: str) -> list[Series]:
            known = np.flatnonzero(np.isfinite(counts).any(axis=1)).tolist()
            return [self._series(counts[row], row, kind) for row in known]

        return fit(self.model.forecast, library(self.cases, "cases"), library(self.deaths, "deaths"))

    def from_feed(self, row: int | None) -> Basis | None:
        if row is None:
            return None
        last_case, last_death = last_known(self.usable_cases[row]), last_known(self.usable_deaths[row])
        if max(last_case, last_death) < 0:
            return None
        current = max(self.feed.days - 1 - RECENT_DAYS, self.newest_day - IN_STEP_DAYS, 0)
        both = min(last_case, last_death) >= current
        if both and self.model.infections == "paper":
            return self._as_published(row)

        per_case = self._infections_per_case(row)
        per_death = Estimate(1 / self.ifr[row], infections.ifr_sd(self.dates, self.model.eras))
        cases = infections.from_counts(earlier(self.usable_cases[row], CASE_DELAY_DAYS), per_case, WEEK)
        deaths = earlier(self.usable_deaths[row], DEATH_DELAY_DAYS)
        own = cases.or_else(infections.from_counts(deaths, per_death, DEATH_SMOOTHING_DAYS))
        own = replace(own, value=own.value / self.population[row])
        if last_known(own.value) < 0:
            return None
        if last_case >= max(last_death - DEATH_DELAY_DAYS + CASE_DELAY_DAYS - CASES_PREFERRED_DAYS, CASE_DELAY_DAYS):
            name, other, counts, delay, per_count = "cases", "deaths", self.usable_cases, CASE_DELAY_DAYS, per_case
        else:
            name, other, counts, delay, per_count = "deaths", "cases", self.usable_deaths, DEATH_DELAY_DAYS, per_death
        series = self._series(counts[row], row, name)
        medians, factors = self.typical.corrections(own)
        day = series.last_day - delay
        return Basis(
            "reported" if both else "partial",
            "" if both else f"Estimated from {name}: {other} are too few or no longer reported.",
            name,
            series,
            delay,
            per_count.value[day] * medians[day] / self.population[row],
            np.minimum(own.value * medians, PEAK_INCIDENCE),
            factors / medians[day],
            self.typical.floor[-1],
            medians,
        )

    def _as_published(self, row: int) -> Basis:
        """Donnat et al.: cases over a constant ascertainment, by the day of the report."""
        share = infections.paper_ascertainment(self.cases[row], self.deaths[row], self._median_ages[row])
        scale = 1 / share / self.population[row]
        past = infections.centred_mean(self.cases[row], WEEK) * scale
        series = self._series(self.usable_cases[row], row, "cases")
        return Basis("reported", "", "cases", series, 0, scale, past, _spread(AGE_IFR_SD))

    def from_signals(self, candidates: Sequence[Signal], row: int | None, reports: Basis | None) -> Basis | None:
        """The newest signal. Of those within a week of it, the most direct. `reports` are the country's."""
        candidates = [signals.detectable(one, self.typical.floor[-1], self.model.wastewater) for one in candidates]
        days = {signal.kind: signals.by_day(signal, self.feed.start, self.feed.days) for signal in candidates}
        newest = max((last_known(daily) for daily in days.values()), default=-1)
        if newest < 0:
            return None
        signal = min(
            (signal for signal in candidates if last_known(days[signal.kind]) > max(newest - WEEK, -1)),
            key=lambda signal: signals.KINDS.index(signal.kind),
        )
        population, daily = signal.place.population, days[signal.kind]
        if np.isnan(population) and row is not None and not signal.parent:
            population = self.population[row]
        if signal.kind == "cases":
            if np.isnan(population):
                return None
            per_case, delay = self._infections_per_case(row), CASE_DELAY_DAYS
            day = max(last_known(daily) - delay, 0)
            series = Series(daily, replace(signal.place, population=population), self.as_of)
            per_count = per_case.value / population
            factors = _spread(np.hypot(per_case.sd[day], infections.ifr_sd(self.dates, self.model.eras)[day]))
            if reports and reports.name == "cases" and self.age(reports.series.last_day) <= RECENT_DAYS:
                # What the country's own cases were found to miss, these miss too.
                per_count, factors = per_count * reports.corrections, reports.factors
            past = np.minimum(infections.centred_mean(earlier(daily, delay), WEEK) * per_count, PEAK_INCIDENCE)
            scale, floor = per_count[day], self.typical.floor[-1]
        else:
            unit = signals.conversion(signal.kind, self.model.wastewater)
            level = np.clip(daily * unit.infections_per_million, *signals.RANGE_PER_MILLION)
            series, delay, scale = Series(level, signal.place, self.as_of, "level"), unit.delay_days, 1 / MILLION
            past, factors, floor = earlier(level, delay) / MILLION, _spread(unit.sd), 0
        name = "signal_cases" if signal.kind == "cases" else "signal_infections_per_million"
        note = f"From the {signal.kind.replace('_', ' ')} signal."
        if signal.kind == "cases" and np.isfinite(daily).sum() == 1:
            note += " It has one row, which is taken as a single day's count. Add the row before it."
        return Basis("measured", note, name, series, delay, scale, past, factors, floor)

    def ascertainment(self, row: int | None, basis: Basis) -> float:
        """Reported cases for each infection, over the last four weeks in which both are known."""
        if row is None or self.age(last_known(self.usable_cases[row])) > RECENT_DAYS:
            return np.nan
        delay = CASE_DELAY_DAYS if basis.delay_days or basis.evidence == "measured" else 0
        pairs = np.stack([earlier(self.usable_cases[row], delay) / self.population[row], basis.past])
        cases, infected = pairs[:, np.isfinite(pairs).all(axis=0)][:, -4 * WEEK :].sum(axis=1)
        return float(min(cases / infected, 1)) if cases and infected else np.nan

    def age(self, day: int) -> int:
        return self.feed.days - 1 - day

    def _infections_per_case(self, row: int | None) -> Estimate:
        nothing = np.full(self.feed.days, np.nan)
        cases = nothing if row is None else earlier(self.usable_cases[row], CASE_DELAY_DAYS)
        deaths = nothing if row is None else earlier(self.usable_deaths[row], DEATH_DELAY_DAYS)
        fatality = nothing if row is None else self.ifr[row]
        return infections.infections_per_case(cases, deaths, fatality, self.dates, self.model.eras)

    def _cleaned(self, published: Array) -> Array:
        """A place without a population has counts that cannot be read as a rate."""
        daily = np.array([daily_counts(counts) for counts in published]).reshape(published.shape)
        daily[np.isnan(self.population)] = np.nan
        return daily

    def _vaccinated(self) -> Array:
        """For the IFR, where taking a blank as nobody would understate infections: it takes the world's middle."""
        doses = self.feed.first_doses / self.population[:, None]
        shares = np.array([uptake(first, self.feed.days) for first in doses]).reshape(doses.shape)
        if (blank := ~shares.any(axis=1)).any():
            shares[blank] = np.median(shares, axis=0)
        return shares

    @cached_property
    def _median_ages(self) -> Array:
        ages = np.array([place.median_age for place in self.feed.places], float)
        continents = np.array([place.continent for place in self.feed.places])
        filled = ages.copy()
        for row in np.flatnonzero(np.isnan(ages)):
            neighbours = ages[(continents == continents[row]) & np.isfinite(ages)]
            filled[row] = np.median(neighbours) if neighbours.size else WORLD_MEDIAN_AGE
        return filled

    def _series(self, daily: Array, row: int, kind: str) -> Series:
        place: Place = self.feed.places[row]
        return Series(daily, place, self.as_of, "deaths" if kind == "deaths" else "cases")


def _spread(sd: float) -> Array:
    return np.asarray(np.exp(sd * ndtri(ranks(99))))
