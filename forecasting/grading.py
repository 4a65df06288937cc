"""How good the evidence behind an estimate is, in a word and a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from forecasting.estimate.fitting import Fit
from forecasting.indicators.kinds import FEED, SIGNAL, SURVEY, Indicator
from forecasting.outlook import STALE_DAYS

# Assumptions. An indicator is usable if it is recent, and if so many days before its last row hold enough.
RECENT_DAYS = 90
ENOUGH_ROWS = 3  # A lone report after a long silence may be a year's backlog.
ENOUGH_CASES, ENOUGH_EVENTS, ENOUGH_TESTS = 30, 10, 100
IN_STEP_DAYS = 28  # A series that ends this long before the feed's newest report has stopped.


@dataclass(frozen=True)
class Evidence:
    """`fits` are the indicators that earn the grade, the newest first."""

    grade: str
    through: date | None
    note: str
    fits: Sequence[Fit] = ()


def last_usable(indicator: Indicator) -> date | None:
    """The date of its last row, unless its last months are too thin to say anything."""
    recent = indicator.only(indicator.dates > indicator.dates[-1] - RECENT_DAYS)
    events, least = recent.values @ recent.sample_sizes, ENOUGH_CASES if indicator.kind == "cases" else ENOUGH_EVENTS
    thin = len(recent.dates) < ENOUGH_ROWS or (events < least and recent.sample_sizes.sum() < ENOUGH_TESTS)
    if indicator.source == SURVEY or (thin and indicator.source != SIGNAL):
        return None
    return date.fromisoformat(str(indicator.dates[-1]))


def graded(fits: Sequence[Fit], as_of: date, feed_through: date | None) -> Evidence:
    dated = [(day, one) for one in fits if (day := last_usable(one.indicator))]
    dated.sort(key=lambda pair: (pair[0], -pair[1].noise_sd), reverse=True)
    recent = [(day, one) for day, one in dated if (as_of - day).days <= RECENT_DAYS]
    if not recent:
        through = dated[0][0] if dated else None
        cause = f"No usable reports since {through}" if through else "No usable reports"
        if feed_through and (as_of - feed_through).days > RECENT_DAYS:
            cause = f"The feed's newest report is from {feed_through}"
        return Evidence("borrowed", through, f"{cause}, so the level is borrowed from other places and times.")

    if measured := [(day, one) for day, one in recent if one.indicator.source != FEED]:
        grade, recent = "measured", measured
        notes = [_of_signal(one.indicator) for _, one in measured if one.indicator.source == SIGNAL]
    elif len(recent) == 2 and feed_through and (feed_through - recent[-1][0]).days <= IN_STEP_DAYS:
        grade, notes = "reported", []
    else:
        name, other = ("cases", "deaths") if recent[0][1].indicator.kind == "cases" else ("deaths", "cases")
        grade, notes = "partial", [f"Estimated from {name}: {other} are too few or no longer reported."]
    through = max(day for day, _ in dated)
    if (age := (as_of - through).days) > STALE_DAYS:
        notes.append(f"The last usable report is {age} days old, so it only partly decides the level.")
    return Evidence(grade, through, " ".join(notes), [one for _, one in recent])


def _of_signal(signal: Indicator) -> str:
    if signal.kind == "cases" and np.isclose(signal.sample_sizes.sum(), 1 / 7):
        return "From the cases signal. It has one row, which is taken as a single day's count. Add the row before it."
    return f"From the {signal.name} signal."
