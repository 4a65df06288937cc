"""A simulated feed and simulated sources, whose true infections are known. No figure in them is real."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from forecasting.eras import ERAS
from forecasting.estimate.worth import ifr
from forecasting.surveillance import MILLION, WEEK, Array, Dates, Place, days_from

DAYS = 1200
LAG_DAYS = 6  # From the last report to the day that the feed is read.
ALWAYS = 0

# Each place, and how many days ago it stopped reporting cases and deaths.
PLACES = (
    (Place("GBR", "United Kingdom", 68e6, 40, "Europe"), ALWAYS, ALWAYS),
    (Place("ITA", "Italy", 59e6, 47, "Europe"), ALWAYS, ALWAYS),
    (Place("SWE", "Sweden", 10e6, 41, "Europe"), ALWAYS, ALWAYS),
    (Place("POL", "Poland", 38e6, 42, "Europe"), ALWAYS, ALWAYS),
    (Place("ESP", "Spain", 48e6, 45, "Europe"), ALWAYS, 300),
    (Place("DEU", "Germany", 84e6, 46, "Europe"), 500, 500),
    (Place("FRA", "France", 65e6, 42, "Europe"), 200, 200),
    (Place("USA", "United States", 340e6, 38, "North America"), 600, ALWAYS),
    (Place("CAN", "Canada", 39e6, 41, "North America"), ALWAYS, ALWAYS),
    (Place("BRA", "Brazil", 211e6, 34, "South America"), ALWAYS, ALWAYS),
    (Place("AUS", "Australia", 26e6, 38, "Oceania"), ALWAYS, ALWAYS),
    (Place("JPN", "Japan", 124e6, 48, "Asia"), DAYS, DAYS),
)


@dataclass(frozen=True)
class Simulation:
    feed: pd.DataFrame
    sources: dict[str, pd.DataFrame]  # By path, in their publishers' layouts.
    infections_per_million: pd.DataFrame  # The truth: a row a date, a column a place.


def simulate(today: date, seed: int = 1) -> Simulation:
    """Waves of infection, reported late, in part, in weekly lumps, and with zeros for silence."""
    random = np.random.default_rng(seed)
    dates = days_from(today - timedelta(days=DAYS - 1), DAYS)
    vaccinated = np.clip((dates - np.datetime64("2021-01-01")).astype(float) / 300, 0, 1) * 0.8
    tables, truth = [], {}
    waves = {name: _waves(dates, random) for name in dict.fromkeys(place.continent for place, _, _ in PLACES)}
    for place, cases_stopped, deaths_stopped in PLACES:
        truth[place.code] = waves[place.continent] * random.lognormal(0, 0.3) * np.exp(_drift(0.3, random))
        infected = truth[place.code] * place.population / MILLION
        found = ERAS.on(dates, "cases_per_infection") * random.lognormal(0, 0.7) * np.exp(_drift(0.3, random))
        fatal = ifr(place.median_age, vaccinated, dates, ERAS) * random.lognormal(0, 0.45)
        columns = {
            "country": place.name,
            "date": dates,
            "new_cases": _published(infected * np.minimum(found, 0.6), 7, cases_stopped, random),
            "new_deaths": _published(infected * fatal, 21, deaths_stopped, random),
            "people_vaccinated": np.round(vaccinated * place.population),
            "people_fully_vaccinated": np.round(0.9 * vaccinated * place.population),
            "code": place.code,
            "continent": place.continent,
            "population": place.population,
            "median_age": place.median_age,
        }
        tables.append(pd.DataFrame(columns))
    world = pd.concat(tables).groupby("date", as_index=False)[["new_cases", "new_deaths", "population"]].sum()
    feed = pd.concat([*tables, world.assign(country="World", code="OWID_WRL")], ignore_index=True)
    infections = pd.DataFrame(truth, index=dates)
    return Simulation(feed.assign(simulated=1), _sources(infections, random), infections)


def _sources(infections: pd.DataFrame, random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Emergency visits in the US, and admissions in three European countries."""
    weekly = infections.rolling(WEEK).mean().shift(WEEK).dropna()[:-LAG_DAYS]
    saturdays, sundays = (weekly[pd.DatetimeIndex(weekly.index).day_of_week == day] for day in (5, 6))
    visits = (saturdays["USA"] / 1000 * random.lognormal(0, 0.08, len(saturdays))).round(2)
    admissions = [
        pd.DataFrame({"location": short, "truth_date": sundays.index, "value": random.poisson(sundays[code])})
        for code, short in (("DEU", "DE"), ("FRA", "FR"), ("ESP", "ES"))
    ]
    visits_file = {
        "week_end": visits.index,
        "geography": "United States",
        "county": "All",
        "percent_visits_covid": visits,
    }
    return {
        "cdc/rdmq-nq56.csv": pd.DataFrame(visits_file),
        "respicast/latest-hospital_admissions.csv": pd.concat(admissions),
    }


def _waves(dates: Dates, random: np.random.Generator) -> Array:
    """A continent's course: a yearly wave, and a smaller one in between."""
    year = 2 * np.pi * dates.astype(float) / 365.25
    seasons = 0.7 * np.sin(year + random.uniform(0, 7)) + 0.4 * np.sin(2 * year + random.uniform(0, 7))
    return np.asarray(ERAS.on(dates, "typical_infections_per_million") * np.exp(seasons - 0.35 + _drift(0.25, random)))


def _drift(sd: float, random: np.random.Generator) -> Array:
    """Noise that changes smoothly over a few months."""
    kernel = np.hanning(120)
    return np.convolve(random.normal(0, sd, DAYS + 119), kernel / np.linalg.norm(kernel), "valid")


def _published(expected: Array, mean_delay: int, stopped_days_ago: int, random: np.random.Generator) -> Array:
    delays = np.arange(4 * mean_delay)
    weights = delays**3 * np.exp(-4 * delays / mean_delay)
    counts = random.poisson(np.convolve(expected, weights / weights.sum())[:DAYS])
    ends = np.arange(DAYS - 1 - LAG_DAYS, WEEK, -WEEK)[::-1]
    lumps = np.diff(np.cumsum(counts)[ends], prepend=0).astype(float)
    lumps[-1] *= random.uniform(0.7, 1)  # The newest week is incomplete.
    published = np.zeros(DAYS)
    published[ends] = np.round(lumps)
    published[DAYS - stopped_days_ago :] = 0
    return published
