"""Looks inside one event's score: what it turns on, and what it means for one ticket holder."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from risk.scoring import Scorer
from risk.spread import DOUBT


@dataclass(frozen=True)
class Person:
    """One person's chance of infection."""

    at_event: float
    ordinary_day: float


def doubts(scorer: Scorer, event: pd.DataFrame) -> pd.DataFrame:
    """The `low` and `high` of the event's value over each assumed input's range, the widest first."""
    filled = scorer.resolve(event).iloc[0]
    assumed = filled["assumed"].split(", ")
    if "voice" in assumed:
        assumed.append("quanta_per_hour")
    if "activity" in assumed and event["breathing_m3_per_hour"].isna().item():
        assumed.append("breathing_m3_per_hour")
    names = [name for name in DOUBT if name in assumed]
    trials = [event.assign(**{name: filled[name] * DOUBT[name] ** power}) for name in names for power in (-1, 1)]
    values = scorer.judge(pd.concat([event[:0], *trials]), columns=())["value"].to_numpy().reshape(-1, 2)
    ranges = pd.DataFrame({"low": values.min(axis=1), "high": values.max(axis=1)}, index=names)
    width = ranges["high"] - ranges["low"]
    return ranges.loc[width[width > 0].sort_values(ascending=False).index]


def ticket_holders(scorer: Scorer, event: pd.DataFrame) -> dict[str, Person]:
    """Donnat et al., Appendix D. Both have the average protection from past infection."""
    outcome = scorer.outcome(event)
    shares = [event.assign(vaccinated_share=share, immune_share=np.nan) for share in (0.0, np.nan)]
    unvaccinated, everyone = np.nan_to_num(1 - scorer.outcome(pd.concat(shares)).crowd.immune, nan=1)
    vaccine = scorer.eras.on(event["date"].to_numpy("datetime64[D]"), "vaccine_protection").item()
    # Incidence is for each head of the population, and falls only on those who can be infected.
    at_event, ordinary_day = outcome.chance_if_susceptible.item(), outcome.crowd.incidence.item()
    if scorer.transmission != "paper" and everyone > 0:
        ordinary_day /= everyone
    return {
        who: Person(float(share * at_event), float(share * ordinary_day))
        for who, share in (("unvaccinated", unvaccinated), ("recently vaccinated", unvaccinated * (1 - vaccine)))
    }
