"""Everything about the virus that changes with time, in one table that users can extend."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np

from forecasting.surveillance import Array, Dates


@dataclass(frozen=True)
class Era:
    """A variant or a period. The defaults describe 2020; `docs/data.md` gives each figure's source."""

    name: str
    start: date
    takeover_days: float = 42  # Figures move from the era before to this one over so many days.
    variant_factor: float = 1
    incubation_days: float = 5.8
    severity: float = 0.75  # Reported deaths per infection without immunity, against the age formula.
    ifr_uncertainty: float = 2.5  # The IFR is within this factor of its estimate, with 95% probability.
    death_protection: float = 0.95  # What a vaccine or an earlier infection takes off the IFR.
    previously_infected: float = 0.03
    vaccine_protection: float = 0.83  # Against infection, one month after a dose.
    vaccine_half_life_days: float = 214
    infection_protection: float = 0.8  # Against reinfection, twelve months later.
    hybrid_protection: float = 0.85  # The same, for someone also vaccinated.
    typical_infections_per_million: float = 700  # A day, averaged over a year.
    place_uncertainty: float = 50  # A place's yearly average is within this factor of typical (95%).
    cases_per_infection: float = 0.15
    susceptibility: float = 1  # Of someone who can be infected, against someone who has never met the virus.


@dataclass(frozen=True)
class Eras:
    rows: tuple[Era, ...]

    def extended(self, changes: Iterable[Mapping[str, Any]]) -> Self:
        """Adds eras, each inheriting what it omits from the one before. A known name edits that era."""
        rows = {era.name: era for era in self.rows}
        for change in changes:
            base = rows.get(change["name"])
            if base is None:
                earlier = [era for era in rows.values() if era.start <= change["start"]] or [self.rows[0]]
                base = replace(max(earlier, key=lambda era: era.start), takeover_days=Era.takeover_days)
            rows[change["name"]] = replace(base, **change)
        return type(self)(tuple(sorted(rows.values(), key=lambda era: era.start)))

    def weights(self, dates: Dates) -> Array:
        """How far each era [row] holds on each date [column]. Columns sum to 1."""
        weights = np.zeros((len(self.rows), len(dates)))
        weights[0] = 1
        for row, era in enumerate(self.rows[1:], 1):
            taken = np.clip((dates - np.datetime64(era.start)).astype(float) / era.takeover_days, 0, 1)
            weights *= 1 - taken
            weights[row] = taken
        return weights

    def on(self, dates: Dates, figure: str) -> Array:
        """One column of the table on each date, moving geometrically during a takeover."""
        values = np.ones(len(dates))
        for era, weight in zip(self.rows, self.weights(dates), strict=True):
            values *= getattr(era, figure) ** weight
        return values


ERAS = Eras((Era("original", date(2019, 12, 1)),)).extended(
    [
        {
            "name": "alpha",
            "start": date(2020, 12, 1),
            "takeover_days": 90,
            "variant_factor": 1.3,
            "severity": 1.1,
            "previously_infected": 0.1,
        },
        {
            "name": "delta",
            "start": date(2021, 5, 15),
            "takeover_days": 60,
            "variant_factor": 2,
            "incubation_days": 4.4,
            "severity": 1.7,
            "previously_infected": 0.25,
        },
        {
            "name": "omicron",
            "start": date(2021, 12, 5),
            "variant_factor": 3,
            "incubation_days": 3.4,
            "severity": 0.42,
            "death_protection": 0.87,
            "previously_infected": 0.6,
            "vaccine_protection": 0.44,
            "vaccine_half_life_days": 138,
            "infection_protection": 0.25,
            "hybrid_protection": 0.42,
            "typical_infections_per_million": 2000,
            "place_uncertainty": 10,
            "cases_per_infection": 0.1,
            "susceptibility": 0.42,  # An assumption: halfway to the next, on the log scale.
        },
        {
            "name": "endemic",
            "start": date(2023, 1, 1),
            "takeover_days": 450,
            "severity": 0.2,
            "ifr_uncertainty": 3.5,
            "previously_infected": 0.97,
            "typical_infections_per_million": 1500,
            "place_uncertainty": 3,
            "cases_per_infection": 0.006,
            "susceptibility": 0.175,  # Fitted, from a prior that holds R at 1. See risk/calibration.py.
        },
        {
            "name": "late endemic",
            "start": date(2024, 4, 1),
            "takeover_days": 450,
            "severity": 0.12,
            "ifr_uncertainty": 4,
            "typical_infections_per_million": 1000,
            "cases_per_infection": 0.004,
        },
    ]
)
