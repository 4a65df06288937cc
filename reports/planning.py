"""Tables for two choices that come before any one decision: which threshold, and which week."""

from pathlib import Path

import numpy as np
import pandas as pd

from reports import words
from reports.alerts import evidence_line
from risk.advice import by_week
from risk.replay import Replay
from risk.scoring import UNSCORED, Scorer
from risk.thresholds import POLICIES, USUAL_WINDOW_DAYS, Threshold
from warehouse.errors import EventriskError

COMPARED = (
    *(Threshold("attendee_risk", limit) for limit in (0.001, 0.002, 0.005, 0.01, 0.02, 0.05)),
    *(Threshold("outbreak_probability", limit) for limit in (0.05, 0.2, 0.5)),
)
MONTHS = 12
WEEKS_NAMED, WEEKS_APART = 3, 4
FLAT_WITHIN = 1.1  # Weeks that differ by no more than this factor are not worth choosing between.
BAR_WIDTH = 30


def thresholds(scorer: Scorer, events: pd.DataFrame, window: int | None) -> pd.DataFrame:
    """A row for the thresholds in force, and then one for each of `COMPARED`, applied to every event."""
    names = {policy.threshold: name for name, policy in POLICIES.items()}
    replay = Replay(scorer, events, _watched_days(window))

    def counts(metric: "pd.Series[str] | str", limit: "pd.Series[float] | float") -> dict[str, float]:
        verdicts = scorer.judge(events.assign(threshold_metric=metric, threshold=limit), columns=())
        nights = replay.alerts(metric, limit)
        return {
            "events_over": int((verdicts["status"] == "over").sum()),
            "events": len(events),
            "alerts_a_month": round(len(nights) / MONTHS, 1),
            "busiest_month": max(nights.month.value_counts(), default=0),
        }

    own = scorer.policy.thresholds(events)
    rows = [{"policy": "yours", "limit": "as set now", **counts(own["threshold_metric"], own["threshold"])}]
    for threshold in COMPARED:
        if threshold.metric == "attendee_risk":
            limit = f"{words.one_in(threshold.limit)} guests infected"
        else:
            limit = f"{threshold.limit:.0%} chance of {scorer.policy.outbreak_size} or more infected"
        setting = {"threshold_metric": threshold.metric, "threshold": threshold.limit}
        rows.append(
            {"policy": names.get(threshold), "limit": limit, **counts(threshold.metric, threshold.limit), **setting}
        )
    return pd.DataFrame(rows)


def threshold_notes(window: int | None, settings_file: Path) -> list[str]:
    return [
        "Alerts are those raised in a replay: each event falls on its date in the past year, and is judged on each of"
        f" the {_watched_days(window)} nights before as if that night's infection would last. The replay uses today's"
        " estimate of the past and the immunity expected at the event, and nobody acts on an alert.",
        *(f"{name}: {policy.reason}" for name, policy in POLICIES.items()),
        f'To choose, set policy = "standard", or a level such as threshold = 0.005, in {settings_file}.',
    ]


def weeks(scorer: Scorer, event: pd.DataFrame) -> pd.DataFrame:
    columns = ["date", "status", "threshold_metric", "value", "threshold", "probability_over", "expected_infections"]
    table = by_week(scorer, event)[[*columns, "infections_per_million"]]
    if table["value"].hasnans:
        raise EventriskError(f"{UNSCORED} Try another place.")
    return table


def charted(table: pd.DataFrame) -> pd.DataFrame:
    """The weeks in words, each with a bar for its value."""
    metric, longest = table["threshold_metric"].iloc[0], max(table["value"].max(), table["threshold"].max())
    lengths = (BAR_WIDTH * table["value"] / longest).fillna(0).round().astype(int)
    return table[["date", "status"]].assign(
        **{metric: [words.metric_value(metric, value) for value in table["value"]]},
        probability_over=table["probability_over"].map(words.percent),
        expected_infections=table["expected_infections"],
        **{"": ["#" * length for length in lengths]},
    )


def week_notes(scorer: Scorer, event: pd.DataFrame, table: pd.DataFrame) -> list[str]:
    score = scorer.score(event).iloc[0]
    metric = score["threshold_metric"]
    limit = words.metric_value(metric, score["threshold"], 3)
    notes = [f"It is ok in {(table['status'] == 'ok').sum()} of {len(table)} weeks, against a threshold of {limit}."]
    for heading, chosen in extremes(table).items():
        named = (
            f"{words.day(row['date'])} ({words.metric_value(metric, row['value'])})" for _, row in chosen.iterrows()
        )
        notes.append(f"{heading}: {', '.join(named)}.")
    if note := flat_note(table):
        notes.append(f"{words.sentence(note)}.")
    return [" ".join(notes), evidence_line(score["evidence"], score["data_through"], score["note"])]


def extremes(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The best and the worst few weeks, each from a different month or so. None if the weeks hardly differ."""
    if flat_note(table):
        return {}
    order = np.argsort(table["value"].to_numpy(), kind="stable")
    return {
        "Best weeks of the next twelve months": table.iloc[_spread_out(order.tolist())],
        "Worst weeks of the next twelve months": table.iloc[_spread_out(order[::-1].tolist())],
    }


def flat_note(table: pd.DataFrame) -> str:
    is_flat = table["value"].max() <= FLAT_WITHIN * table["value"].min()
    return "the week makes little difference to this score" if is_flat else ""


def _spread_out(order: list[int]) -> list[int]:
    chosen: list[int] = []
    for week in order:
        if all(abs(week - other) >= WEEKS_APART for other in chosen):
            chosen.append(week)
    return chosen[:WEEKS_NAMED]


def _watched_days(window: int | None) -> int:
    return USUAL_WINDOW_DAYS if window is None else window
