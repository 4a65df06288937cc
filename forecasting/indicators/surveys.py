"""Published estimates of how many were infected, which anchor the level after deaths stop doing so."""

from typing import NamedTuple

import numpy as np

from forecasting.indicators.kinds import PCR_POSITIVE, SURVEY, Indicator
from forecasting.surveillance import MILLION

# What turns each study's unit into infections per million a day.
WITH_SYMPTOMS = 0.75  # Donnat et al., doi 10.1101/2021.05.13.21256857.
PERCENT_POSITIVE = MILLION / 100 / PCR_POSITIVE.sum()
ILL_PER_100K_A_WEEK = 10 / 7 / WITH_SYMPTOMS
MILLION_AMERICANS_ILL_A_YEAR = MILLION / 335 / 365 / WITH_SYMPTOMS
PER_1000_PERSON_WEEKS = 1000 / 7
STEP_DAYS = 56  # A long period counts as one measurement in every so many days. An assumption.


class Study(NamedTuple):
    """Each figure has the first and last day of the infections that it counts."""

    name: str
    location: str
    unit: float
    figures: tuple[tuple[str, str, float], ...]


# docs/data.md cites each. Days of infection are 12 days before a test, and 4 before an illness.
STUDIES = (
    Study("SIREN", "GBR", PERCENT_POSITIVE, (("2023-01-20", "2023-03-19", 2.5),)),
    Study(
        "Winter CIS",
        "GBR",
        PERCENT_POSITIVE,
        (
            ("2023-12-23", "2023-12-29", 2.3),
            ("2024-02-03", "2024-02-09", 0.9),
            ("2024-02-17", "2024-02-23", 0.7),
        ),
    ),
    Study(
        "GrippeWeb",
        "DEU",
        ILL_PER_100K_A_WEEK,
        (
            ("2024-06-13", "2024-06-19", 500),
            ("2024-07-18", "2024-07-24", 800),
            ("2024-08-22", "2024-08-28", 900),
            ("2024-10-31", "2024-11-27", 550),
            ("2024-11-28", "2024-12-04", 400),
            ("2025-09-25", "2025-10-01", 400),
            ("2025-10-02", "2025-10-08", 600),
        ),
    ),
    Study("CASCADIA", "USA", PER_1000_PERSON_WEEKS, (("2022-07-01", "2024-03-31", 9.1),)),
    Study(
        "CDC burden model",
        "USA",
        MILLION_AMERICANS_ILL_A_YEAR,
        (("2022-10-01", "2023-09-30", 43.6), ("2023-10-01", "2024-09-30", 33)),
    ),
)


def _indicator(study: Study) -> Indicator:
    dates, values = [], []
    for start, end, figure in study.figures:
        period = np.arange(start, end, dtype="datetime64[D]")
        for part in np.array_split(period, max(len(period) // STEP_DAYS, 1)):
            dates.append(part[len(part) // 2])
            values.append(figure * study.unit)
    unknown = np.full(len(dates), np.nan)
    return Indicator(study.location, SURVEY, study.name, "survey", np.array(dates), np.array(values), unknown)


SURVEYS = tuple(map(_indicator, STUDIES))
