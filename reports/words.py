"""Numbers and terms as an organiser reads them."""

import math
import re
from datetime import date
from functools import lru_cache

from risk.thresholds import PROBABILITIES

METRIC_NAMES = {
    "expected_infections": "expected infections",
    "aerosol_infections": "expected infections by air",
    "close_range_infections": "expected infections at close range",
    "infections_p50": "infections on a typical day",
    "infections_p975": "infections on a bad day (1 in 40)",
    "infections_p99": "infections on a very bad day (1 in 100)",
    "outbreak_probability": "chance of an outbreak",
    "attendee_risk": "risk to each attendee",
    "risk_per_100k_hours": "infections per 100,000 person-hours",
    "background_infections": "infections with no event",
    "relative_risk": "risk relative to an ordinary day",
    "event_r": "infections from one infector in a stress case",
    "fieldlab_risk_per_100k_hours": "Fieldlab infections per 100,000 person-hours",
}
EVIDENCE_MEANS = {
    "measured": "from a direct indicator, an agency's or your own",
    "reported": "from reported cases and deaths",
    "partial": "from cases or deaths alone",
    "borrowed": "no recent data for this place",
}
PLANNING_ESTIMATE = "This is a planning estimate, not a measurement or medical advice."
STEADY_WITHIN = 1.1
_SMALL_NUMBERS = dict(enumerate(("two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"), 2))
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")


def number(value: float, figures: int = 2) -> str:
    if not value or not math.isfinite(value):
        return f"{value:g}"
    places = figures - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return f"{value:.{figures - 1}e}" if places > 9 else text.rstrip("0").rstrip(".") if "." in text else text


def one_in(chance: float, figures: int = 2) -> str:
    if chance >= 0.2 or chance <= 0:
        return f"{chance:.0%}"
    return "under 1 in 10,000,000" if chance < 1e-7 else f"1 in {number(1 / chance, figures)}"


@lru_cache  # A threshold is said for every event, and a value several times in a row.
def metric_value(metric: str, value: float, figures: int = 2) -> str:
    return (one_in if metric in PROBABILITIES else number)(value, figures)


def against(metric: str, value: float, threshold: float) -> tuple[str, str]:
    """A value and its threshold, with enough figures to tell them apart."""
    for figures in range(2, 7):
        pair = metric_value(metric, value, figures), metric_value(metric, threshold, max(figures, 3))
        if pair[0] != pair[1]:
            break
    return pair


def percent(chance: float) -> str:
    """To the nearest 5, and never as a certainty."""
    if chance > 0.95:
        return "over 95%"
    return "under 5%" if chance < 0.05 else f"{5 * round(chance * 20)}%"


def ordinary_days(days: float) -> str:
    """A risk, as the days of ordinary life that carry as much."""
    if round(days) < 1:
        return "less than an ordinary day"
    if round(days) == 1:
        return "like one ordinary day"
    return f"like {_SMALL_NUMBERS.get(round(days)) or number(round(days))} ordinary days"


def standing(share_lower: float) -> str:
    """A level of infection, from the share of a place's last two years that had less."""
    tenths = round(10 * share_lower)
    if tenths in (0, 10):
        return f"among the {'highest' if tenths else 'lowest'} of the last two years"
    if tenths == 5:
        return "typical of the last two years"
    side = f"higher than on {tenths}" if tenths > 5 else f"lower than on {10 - tenths}"
    return f"{side} in 10 days of the last two years"


def trend(factor: float) -> str:
    """From today's level as a multiple of an earlier one."""
    if factor > STEADY_WITHIN:
        return "rising"
    return "falling" if factor < 1 / STEADY_WITHIN else "steady"


@lru_cache(maxsize=1024)
def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def inputs(columns: str) -> str:
    """A list of calendar columns without their units and underscores."""
    return re.sub(r"_(m[23]|c|percent|hours|per_hour|m3_per_hour)\b", "", columns).replace("_", " ").replace("uv", "UV")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def one_line(text: str) -> str:
    """Users' text without line breaks or terminal controls."""
    return _CONTROLS.sub(" ", text)
