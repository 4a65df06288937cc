"""What an organiser can change. Each measure is a set of calendar values, so that advice can be applied as given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from risk.presets import MASKS
from risk.thresholds import MEASURE_NAMES, Policy

Events = pd.DataFrame  # With every input filled in.

DATE_SHIFTS = (-28, -14, 14, 28, 56, 91)
WEEKS_PLANNED = 52
DAYS_PLANNED = 7 * (WEEKS_PLANNED + 1)
RETHINK_DAYS = 60  # The notice that moving or cancelling an event takes. An assumption.
MOST_TESTED_BY_PCR = 500  # A larger crowd cannot be sent to a laboratory. An assumption.

# What makes no sense at each type of event, and why. These are assumptions.
UNSUITABLE = {
    "restaurant": {"masks": "people are eating"},
    "wedding": {"masks": "people are eating", "spacing": "people come to mingle"},
    "nightclub": {"masks": "people are drinking and dancing", "spacing": "people come to mingle"},
    "festival": {"masks": "people eat and drink all day", "spacing": "the crowd moves freely"},
    "choir": {"masks": "people are singing"},
    "gym": {"masks": "people are exercising hard"},
    "theatre": {"shorter": "a play has its length"},
    "indoor_sport": {"shorter": "a match has its length"},
    "stadium": {"shorter": "a match has its length"},
}
INDOORS_ONLY = ("ventilation", "filters")


@dataclass(frozen=True)
class Measure:
    words: str
    effort: float  # From 1 to 5. An assumption, which only orders the packages.
    changes: Callable[[Events], Mapping[str, object]]
    applies: Callable[[Events], pd.Series]  # False where it is in place already, or cannot be done.


@dataclass(frozen=True)
class Family:
    """Steps of one kind, the lightest first. A package takes at most one of them."""

    name: str
    notice_days: int  # How long before the event it must be decided. An assumption.
    steps: tuple[Measure, ...]


def ruled_out(events: Events, policy: Policy) -> pd.DataFrame:
    """For each event and each of `MEASURE_NAMES`, why advice cannot offer it. Blank where it can."""
    portfolio, own = events["portfolio"].str.casefold(), events["rule_out"].fillna("")
    reasons = {}
    for name in MEASURE_NAMES:
        portfolios = [key.casefold() for key, names in policy.ruled_out_by_portfolio.items() if name in names]
        reason = events["type"].map({kind: why[name] for kind, why in UNSUITABLE.items() if name in why}).astype("str")
        if name in INDOORS_ONLY:
            reason = reason.mask(events["outdoor"].fillna(False), "it is outdoors")
        reason = reason.mask(portfolio.isin(portfolios) | (name in policy.ruled_out), "your settings say so")
        reasons[name] = reason.mask(own.str.contains(name), "the calendar says so")
    return pd.DataFrame(reasons)


def rounded(values: pd.Series) -> pd.Series:
    """To three significant figures, as someone would type them."""
    return values.map("{:.3g}".format).astype(float)


def same_room(events: Events) -> dict[str, pd.Series]:
    """An assumed room follows the crowd's size, so it is written down before the crowd is changed."""
    assumed = events["assumed"]
    return {
        "volume_m3": events["volume_m3"].mask(assumed.str.contains("volume_m3"), rounded(events["volume_m3"])),
        "air_changes_per_hour": rounded(events["air_changes_per_hour"]).clip(upper=1000),
    }


def other_date(days: int) -> Measure:
    words = f"a date {abs(days) // 7} weeks {'later' if days > 0 else 'earlier'}"
    return Measure(words, 5, lambda e: {"date": e["date"] + pd.Timedelta(days=days)}, lambda e: e["date"].notna())


def _masks(kind: str, words: str, effort: float) -> Measure:
    def applies(events: Events) -> pd.Series:
        worn = events["mask"].map({name: mask.exhale_efficiency for name, mask in MASKS.items()})
        return worn * events["mask_share"] < MASKS[kind].exhale_efficiency

    return Measure(f"{words} masks for everyone", effort, lambda _: {"mask": kind, "mask_share": 1.0}, applies)


def _test(kind: str, days: int, effort: float) -> Measure:
    def applies(events: Events) -> pd.Series:
        later = (events["test"] == kind) & (events["test_days_before"] > days)
        if kind == "pcr":
            return (later | (events["test"] != "pcr")) & (events["attendance"] <= MOST_TESTED_BY_PCR)
        return later | (events["test"] == "none")

    words = (
        f"{'a PCR' if kind == 'pcr' else 'an antigen'} test {('on the day', 'the day before', 'two days before')[days]}"
    )
    return Measure(words, effort, lambda _: {"test": kind, "test_days_before": float(days)}, applies)


def _filters(volumes: int, effort: float) -> Measure:
    def changes(events: Events) -> dict[str, object]:
        return {"filtration_m3_per_hour": rounded(events["filtration_m3_per_hour"] + volumes * events["volume_m3"])}

    return Measure(f"filters that clean the air {volumes} more times an hour", effort, changes, lambda e: ~e["outdoor"])


def _shorter(share: float, words: str, effort: float) -> Measure:
    def changes(events: Events) -> dict[str, object]:
        return {"duration_hours": (events["duration_hours"] * share).round(2)}

    return Measure(f"a programme shorter by {words}", effort, changes, lambda e: e["duration_hours"] >= 0.5)


def _fewer(share: float, words: str, effort: float) -> Measure:
    def changes(events: Events) -> dict[str, object]:
        return {"attendance": np.floor(events["attendance"] * share), **same_room(events)}

    return Measure(f"a crowd smaller by {words}", effort, changes, lambda e: e["attendance"] >= 4)


_SYMPTOM_CHECK = Measure("a symptom check", 1, lambda _: {"symptom_check": True}, lambda e: ~e["symptom_check"])
_VENTILATION = Measure(
    "outdoor air at 6 changes an hour",
    1.5,
    lambda _: {"air_changes_per_hour": 6.0},
    lambda e: e["air_changes_per_hour"] < 5.5,
)
_SPACING = Measure(
    "spacing that halves close contacts",
    3,
    lambda e: {column: e[column] / 2 for column in ("close_contacts", "contacts_10m", "group_size")},
    lambda e: e["close_contacts"] + e["group_size"] > 0,
)
_ANTIGEN_TESTS = (_test("antigen", 2, 2.6), _test("antigen", 1, 2.8), _test("antigen", 0, 3.2))

# A later family's values replace an earlier one's.
FAMILIES = (
    Family("symptom_check", 7, (_SYMPTOM_CHECK,)),
    Family("masks", 7, (_masks("surgical", "surgical", 2.5), _masks("ffp2", "FFP2", 3.5))),
    Family("tests", 14, (*_ANTIGEN_TESTS, _test("pcr", 2, 4), _test("pcr", 1, 4.5))),
    Family("shorter", 21, (_shorter(0.75, "a quarter", 2), _shorter(0.5, "half", 4.2))),
    Family("fewer", 42, (_fewer(0.75, "a quarter", 3.6), _fewer(0.5, "half", 5))),
    Family("ventilation", 14, (_VENTILATION,)),
    Family("filters", 21, (_filters(3, 1.6), _filters(10, 3.1))),
    Family("spacing", 28, (_SPACING,)),
)

# Packages, as the step taken in each family (0 for none). The ladder's get ever heavier, for when there are too many
# events to try every combination. The strongest differ in their test, since a PCR's result is a day old.
LADDER = (
    (1, 0, 0, 0, 0, 1, 0, 0),
    (1, 0, 3, 0, 0, 0, 0, 0),
    (1, 0, 3, 0, 0, 1, 1, 0),
    (1, 2, 3, 0, 0, 1, 2, 0),
    (1, 2, 3, 1, 0, 1, 2, 1),
)
STRONGEST = ((1, 2, 3, 2, 2, 1, 2, 1), (1, 2, 5, 2, 2, 1, 2, 1))
