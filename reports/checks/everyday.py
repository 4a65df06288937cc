"""The default model as a whole, beside what is known of everyday life. These checks need no feed."""

from collections.abc import Iterator
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.stats import nbinom

from forecasting.surveillance import MILLION, Array
from reports.checks.check import Check, calendar_of
from risk import aerosol
from risk.outcome import Outcome
from risk.scoring import Scorer

DAY = date(2026, 4, 27)
ORDINARY = {"date": DAY, "location": "GBR", "attendance": 200, "infections_per_million": 1000, "immune_share": 0.2}
ORIGINAL_R = 2.5  # The best estimate in CDC's pandemic planning scenarios, which range from 2 to 4.

# Minutes a day for each person, from the American Time Use Survey of 2003 to 2016. The figure for restaurants is
# from Klepeis et al. (doi 10.1038/sj.jea.7500165), and was not checked against the paper.
MINUTES = {"restaurant": 26, "wedding": 4.83, "worship": 5.78, "theatre": 2.69, "indoor_sport": 1.77}
# Indoor hospitality and indoor leisure in Virus Watch (Hoskins et al., doi 10.3310/nihropenres.13443.1).
SHARE_OF_INFECTIONS = 0.2 + 0.1
# Medians of venues' means in IndoorCO2Map's volunteered readings, 2024 to 2025, where there were 30 venues or more.
MEASURED_PPM = {"restaurant": 730, "theatre": 852, "worship": 865, "lecture": 766, "indoor_sport": 831}


def everyday() -> Iterator[Check]:
    scorer = Scorer(DAY, {})
    note = "Restaurants, parties, worship, shows and indoor sport, at the time people spend in them. Fitted to this."
    yield Check(
        "% of all infections in five kinds of venue", 100 * SHARE_OF_INFECTIONS, 100 * share_of_infections(scorer), note
    )

    [event] = scorer.resolve(calendar_of([ORDINARY])).to_dict("records")
    reproduction = ORIGINAL_R * event["variant_factor"] * event["susceptibility"] * (1 - event["immune_share"])
    yield Check("R in 2026, from transmissibility and immunity", 1, reproduction, "The fit's prior holds this near 1.")

    concerts = [ORDINARY | {"type": "concert", "mask": mask} for mask in ("none", "ffp2")]
    bare, masked = scorer.outcome(calendar_of(concerts)).expected_infections
    note = "Wearers' odds of infection were 1.4 to 6 times lower in the studies that the masks are set from."
    yield Check("Times fewer infections under an FFP2 rule", np.nan, bare / masked, note)

    for kind in ("restaurant", "choir", "nightclub"):
        note = "By maximum likelihood. Published values run from 0.1 to 0.55."
        yield Check(f"Dispersion k of one infector's infections, {kind}", np.nan, dispersion(scorer, kind), note)

    note = "A full house at steady state, against readings at any occupancy. The presets were set from these."
    venues = scorer.resolve(calendar_of([ORDINARY | {"type": kind} for kind in MEASURED_PPM]))
    exhaled = venues["exhaled_co2_litres_per_second"] * aerosol.M3_PER_HOUR_IN_A_LITRE_A_SECOND
    levels = aerosol.OUTDOOR_CO2_PPM + MILLION * exhaled / (venues["air_changes_per_hour"] * venues["volume_m3"])
    for (kind, measured), level in zip(MEASURED_PPM.items(), levels, strict=True):
        yield Check(f"CO₂ in ppm, {kind}", measured, level, note)
        note = "As above."


def share_of_infections(scorer: Scorer) -> float:
    """The same people infect and are infected, so the share does not depend on the incidence."""
    outcome = scorer.outcome(_everyday_venues())
    visits_a_day = np.array(list(MINUTES.values())) / 60 / outcome.gathering.hours
    return float(visits_a_day @ outcome.relative_risk)


@cache
def _everyday_venues() -> pd.DataFrame:
    return calendar_of([ORDINARY | {"type": kind} for kind in MINUTES])


def given_one_infector(outcome: Outcome, counts: range) -> Array:
    """The chance of at least each count, at an event where infectors are so rare that two never come."""
    any_came = outcome.infectious_admitted * (1 - 1 / outcome.gathering.attendance)
    return np.concatenate([outcome.chance_of_at_least(count) / any_came for count in counts])


def dispersion(scorer: Scorer, kind: str) -> float:
    """The k of the negative binomial that best fits one infector's infections at an event of this type."""
    outcome = scorer.outcome(calendar_of([ORDINARY | {"type": kind, "infections_per_million": 1}]))
    tails = given_one_infector(outcome, range(1, int(outcome.susceptible.item()) + 1))
    chances, mean = -np.diff(tails, prepend=1, append=0), tails.sum()

    def misfit(k: float) -> float:
        return float(-chances @ nbinom.logpmf(np.arange(len(chances)), k, k / (k + mean)))

    return float(minimize_scalar(misfit, bounds=(0.01, 10)).x)
