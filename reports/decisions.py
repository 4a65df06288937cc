"""An event's decision in words, the same in the terminal, an alert and the report. A row is a score with advice."""

import textwrap
from collections.abc import Mapping
from shlex import quote
from typing import Any

import pandas as pd

from reports import words
from risk.advice import ranked
from risk.thresholds import Policy, Threshold
from risk.waves import TREND_DAYS, Wave
from warehouse.outcomes import Comparison
from warehouse.places import name_of

Row = Mapping[Any, Any]

FIRST_DECISIONS = 3
LINE_WIDTH = 110
OUTCOMES_THAT_TELL = 6  # Fewer could all fall on one side of their medians by luck.


def rows(scores: pd.DataFrame) -> list[Row]:
    """As `to_dict("records")`, in a third of the time."""
    names = list(scores.columns)
    return [
        dict(zip(names, cells, strict=True)) for cells in zip(*(scores[name].tolist() for name in names), strict=True)
    ]


def risk(row: Row) -> str:
    chance = words.one_in(row["attendee_risk"])
    share = f"About {chance} guests" if chance.startswith("1 in") else f"{words.sentence(chance)} of guests"
    people = round(row["expected_infections"])
    in_all = f" ({words.number(people)} people)" if people > 1 else ""
    days = f", {words.ordinary_days(row['relative_risk'])}" if row["background_infections"] else ""
    return f"{share} would be infected{in_all}{days}."


def verdict(row: Row) -> str:
    """Without a full stop."""
    metric = row["threshold_metric"]
    value, limit = words.against(metric, row["value"], row["threshold"])
    chance = f"the chance of being over it on the day is {words.percent(row['probability_over'])}"
    if metric == "attendee_risk":
        return f"The threshold is {limit}, and {chance}"
    return f"{words.sentence(words.METRIC_NAMES[metric])}: {value}, against a threshold of {limit}, and {chance}"


def recommendation(row: Row) -> str:
    if row["status"] == "ok":
        return "Nothing needs to change."
    return f"{remedy(row)} Decide {when(row)}."


def remedy(row: Row) -> str:
    if pd.isna(row["advice"]):
        return "No measure is left to try: move it, or accept the risk."
    value = words.metric_value(row["threshold_metric"], row["advice_value"])
    if row["advice_status"] == "ok":
        margin = " (a wide margin, for want of local data)" if row["evidence"] == "borrowed" else ""
        return f"Recommended: {row['advice']}, which brings it to {value}{margin}."
    shortfall = {
        "over": "Nothing feasible is enough: move it, or accept the risk.",
        "watch": "Nothing feasible brings it well under.",
        "unknown": "Nothing feasible is sure to be enough without local data.",
    }[row["advice_status"]]
    return f"{shortfall} The best is {row['advice']}, which brings it to {value}."


def when(row: Row) -> str:
    return f"by {words.day(row['decide_by'])}" if row["decide_by"] > row["as_of"] else "now"


def standing(row: Row) -> str:
    """Blank for an event that gives its own incidence, or whose place has no data."""
    if pd.isna(row["standing"]):
        return ""
    return f"Infection in {name_of(row['main_place'])} that day is expected to be {words.standing(row['standing'])}."


def today(wave: Wave) -> str:
    level = f"about {words.number(wave.past[-1])} infections a day per million"
    return f"{level}, {words.trend(wave.change(TREND_DAYS))}, and {words.standing(wave.standing_today)}"


def outcomes(compared: Comparison) -> str:
    """How what the user observed after events stands against their scores."""
    totals = (
        f"At {words.counted(compared.events, 'event')} you recorded {words.counted(compared.observed, 'infection')},"
        f" against {words.number(compared.expected)} expected among the people followed up. Events above their bad day,"
        f" which 1 in 40 should be: {compared.above_p975:,}."
    )
    if compared.verdict == "higher":
        meaning = "That is higher than the scores, though outcomes recorded because people fell ill lean high."
    elif compared.verdict == "lower":
        meaning = "That is lower than the scores, though tracing misses many infections."
    elif compared.events < OUTCOMES_THAT_TELL:
        meaning = "These are too few to tell whether the scores run high or low."
    else:
        meaning = "That is consistent with the scores."
    return f"{totals} {meaning}"


def default_threshold_note(policy: Policy, scores: pd.DataFrame) -> str:
    """Blank unless a threshold that nobody chose puts most events over."""
    by_default = (scores["threshold_metric"] == Threshold.metric) & (scores["threshold"] == Threshold.limit)
    over = int((by_default & (scores["status"] == "over")).sum())
    if policy.chosen or over <= len(scores) / 2:
        return ""
    return (
        f"No policy is chosen, and the default of 1 in 1,000 attendees, meant for a vulnerable audience, puts {over:,}"
        f" of {words.counted(len(scores), 'event')} over. Run `eventrisk thresholds` to compare, then set a policy."
    )


def opening(policy: Policy, scores: pd.DataFrame) -> list[str]:
    """What a run says in the terminal: the first decisions, the alerts that are held, and any word on the policy."""
    due = ranked(scores[scores["status"].isin(("over", "unknown")) & scores["value"].notna()])
    first, lines = due.head(FIRST_DECISIONS).to_dict("records"), []
    if first:
        lines.append("\nDecide first, by how soon, how likely and how many infections:")
    for rank, row in enumerate(first, 1):
        about = f"{words.day(row['date'])}, {name_of(row['location'])}, {row['attendance']:,} people"
        if row["status"] == "unknown":
            about += ". It could be over: there is no local data."
        elif row["evidence"] == "borrowed":
            about += ". Over, judging by other places."
        else:
            about += ". Over."
        lines.append(words.one_line(f"{rank}. {row['name']} ({row['event_id']}): {about}"))
        for text in (f"{risk(row)} {verdict(row)}.", recommendation(row)):
            lines += textwrap.wrap(text, LINE_WIDTH, initial_indent="   ", subsequent_indent="   ")
    if first:
        lines.append(
            words.one_line(f"For other ways, and better weeks: eventrisk advise {quote(first[0]['event_id'])}")
        )
    if held := int(scores["held"].sum()):
        lines.append(f"\nHeld until the event is nearer: {words.counted(held, 'alert')}.")
    if note := default_threshold_note(policy, scores):
        lines += ["", *textwrap.wrap(note, LINE_WIDTH)]
    return lines
