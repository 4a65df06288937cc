"""What an indicator is, and how each kind relates to infections."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from forecasting.surveillance import Array, Dates

FEED, SIGNAL, SURVEY = "owid", "signal", "survey"  # The sources that are not agencies.
# The chance of a positive PCR test on days 0 to 21 after infection (Kucirka et al., as used by Donnat et
# al., doi 10.1101/2021.05.13.21256857).
PCR_POSITIVE = np.array(
    [0, 0, 0, 2.3, 29, 61.3, 75.2, 79.9, 80.9, 80, 77.9, 75, 71.4, 67.5, 63.2, 58.8, 54.5, 50.4, 46.5, 43, 39.8, 37]
) / 100  # fmt: skip


@dataclass(frozen=True)
class Indicator:
    """One series in one place. A value times its sample size is the number of events behind it."""

    location: str
    source: str
    name: str
    kind: str
    dates: Dates  # Ascending. A row that covers a week has its last day.
    values: Array
    sample_sizes: Array  # NaN where not known.
    population: float | None = None  # Whom a count covers, if not the whole place.

    @property
    def traits(self) -> "Kind":
        return KINDS[self.kind]

    def only(self, rows: NDArray[np.bool_]) -> "Indicator":
        return replace(self, dates=self.dates[rows], values=self.values[rows], sample_sizes=self.sample_sizes[rows])


@dataclass(frozen=True)
class Kind:
    """Standard deviations are of logarithms. An indicator's *offset* is its log ratio to infections."""

    delay_days: int  # From the middle of the infections behind a row to its date.
    noise_sd: float  # The least, beside that of a small count.
    drift_sd: float  # Of the offset, from one week to the next.
    offset_sd: float  # Around what the kind is typically worth.
    reported: bool = False  # A count of reports, which can come late and can dwindle.
    direct: bool = False  # It counts infections themselves, so it does not share the doubt about their scale.


# Assumptions. The delay of prevalence is the mean of PCR_POSITIVE, and the drifts of reports are chosen as the model's
# other variances are.
KINDS = {
    "infections_per_million": Kind(0, 0.03, 0, 0.08, direct=True),
    "prevalence": Kind(12, 0.1, 0, 0.15, direct=True),
    "survey": Kind(0, 0.3, 0, 0.3, direct=True),
    "wastewater_level": Kind(7, 0.1, 0.012, 0.56),
    "wastewater": Kind(7, 0.1, 0.012, 3),
    "visit_share": Kind(8, 0.06, 0.01, 1.5),
    "consultations": Kind(8, 0.08, 0.015, 3),
    "positivity": Kind(8, 0.12, 0.04, 1.5),
    "admissions": Kind(12, 0.08, 0.06, 1.5, reported=True),
    "cases": Kind(10, 0.08, 0.08, 1.2, reported=True),
    "deaths": Kind(24, 0.12, 0.1, 0.3, reported=True),
}
