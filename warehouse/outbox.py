"""Decides which alerts a run owes, and stores them with its scores."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from forecasting.outlook import STALE_DAYS, Outlook
from warehouse.database import Connection, insert, now
from warehouse.runs import latest_run

FACTS = (
    *("event_id", "name", "date", "portfolio", "location", "threshold_metric", "threshold", "value", "evidence"),
    "cause",
)


@dataclass(frozen=True)
class Alert:
    kind: str
    title: str
    message: str
    portfolios: Sequence[str] | None = None  # Whose routes receive it, besides the global one. None is everyone's.
    facts: Mapping[str, Any] = field(default_factory=dict)
    story: str | None = None  # A heading and a paragraph, the same for alerts that are told together.
    summary: str | None = None  # This one's line in that story.


def crossings(db: Connection, scores: pd.DataFrame, routed: Collection[str], within_days: int | None) -> pd.DataFrame:
    """Each score's `kind` of alert, if it raises or clears one, its `cause`, and whether an alert is `held`.

    `scores` come from `changes.since`. An event further off than `within_days` is raised once it is that near.
    `routed` are the portfolios with destinations of their own. An event that moves into one is raised there anew.
    """
    standing = db.execute(
        """SELECT event_id, arg_max(evidence, alert_id) AS evidence_raised,
                  arg_max(coalesce(portfolio, ''), alert_id) AS portfolio_raised FROM store.alerts
           WHERE kind != 'degraded' GROUP BY event_id HAVING arg_max(kind, alert_id) = 'raised'"""
    ).df()
    table = scores.join(standing.astype({"event_id": "str"}).set_index("event_id"), on="event_id")
    is_raised = table["evidence_raised"].notna()
    was_in, now_in = (table[column].astype("str").str.casefold() for column in ("portfolio_raised", "portfolio"))
    rerouted = is_raised & (now_in != was_in) & now_in.isin([name.casefold() for name in routed])
    owed = (~is_raised | rerouted) & (table["status"] == "over")
    held = owed & ((table["date"] - table["as_of"]).dt.days > (math.inf if within_days is None else within_days))
    raises = owed & ~held
    clears = is_raised & (table["status"] == "ok") & ~_fell_by_silence(table)

    was_over = owed & (table["status_before"] == "over")
    return pd.DataFrame(
        {
            "kind": raises.map({True: "raised", False: "cleared"}).where(raises | clears),
            "cause": table["cause"].mask(was_over, "window").mask(was_over & rerouted, "portfolio"),
            "held": held,
        }
    )


def _fell_by_silence(table: pd.DataFrame) -> "pd.Series[bool]":
    """A fall that comes only from silence is no news. One that the user made is, and so is a new model's."""
    silent = (
        (table["evidence"] == "borrowed")
        | (table["data_through"] < table["as_of"] - pd.Timedelta(days=STALE_DAYS))
        | ((table["evidence_raised"] == "measured") & (table["evidence"] != "measured"))
    )
    edited = table["moved"].map(lambda moved: "event" in moved or "threshold" in moved).astype(bool)
    rescaled = (
        (table["cause"] == "release")
        & (table["status_before"] != "ok")
        & (table["evidence"] == table["evidence_before"])
    )
    return silent & ~edited & ~rescaled


def lost_evidence(db: Connection, outlooks: Mapping[str, Outlook]) -> dict[str, str]:
    """The places that have fallen to `borrowed` or lost their signal since the last run, with what they had."""
    sql = "SELECT DISTINCT location, evidence FROM store.forecasts WHERE run_id = ? ORDER BY location"
    before = dict(db.execute(sql, [_last_run_id(db)]).fetchall())
    return {
        code: had
        for code, had in before.items()
        if code in outlooks and had != (has := outlooks[code].evidence) and (has == "borrowed" or had == "measured")
    }


def new_faults(db: Connection, faults: Collection[str], others_ended: bool) -> list[str]:
    """Those that have not been alerted on yet. They are remembered until they end."""
    known = {fault for (fault,) in db.execute("FROM store.faults").fetchall()}
    db.execute("DELETE FROM store.faults")
    insert(db, "faults", pd.DataFrame({"fault": sorted({*faults} if others_ended else {*faults, *known})}))
    return [fault for fault in faults if fault not in known]


def store_alerts(db: Connection, run_id: int, alerts: Sequence[Alert]) -> None:
    [(last,)] = db.execute("SELECT coalesce(max(alert_id), 0) FROM store.alerts").fetchall()
    rows = pd.DataFrame(
        {"kind": a.kind, "title": a.title, "message": a.message, "portfolios": a.portfolios}
        | {"story": a.story, "summary": a.summary}
        | {name: a.facts[name] for name in FACTS if name in a.facts}
        for a in alerts
    )
    insert(db, "alerts", rows.assign(alert_id=rows.index + last + 1, run_id=run_id, created_at=now()))


def _last_run_id(db: Connection) -> int | None:
    return (latest_run(db) or {}).get("run_id")
