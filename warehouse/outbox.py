"""Decides which alerts a run owes, and stores them with its scores."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from forecasting.outlook import STALE_DAYS, Outlook
from warehouse.database import Connection, insert, now
from warehouse.runs import latest_run

BEFORE = (
    "status",
    "value",
    "threshold_metric",
    "threshold",
    "infections_per_million",
    "immune_share",
    "evidence",
    "inputs",
)
FACTS = ("event_id", "name", "date", "portfolio", "location", "threshold_metric", "threshold", "value", "evidence")


@dataclass(frozen=True)
class Alert:
    kind: str
    title: str
    message: str
    portfolios: Sequence[str] | None = None  # Whose routes receive it, besides the global one. None is everyone's.
    facts: Mapping[str, Any] = field(default_factory=dict)


def crossings(db: Connection, scores: pd.DataFrame, as_of: date, routed: Collection[str]) -> pd.DataFrame:
    """For each score that raises or clears an alert, the `kind` and the last run's figures as `*_before`.

    `routed` are the portfolios with destinations of their own. An event that moves into one is raised there anew.
    """
    columns = ", ".join(f"{name} AS {name}_before" for name in BEFORE)
    before = db.execute(f"SELECT event_id, {columns} FROM score_history WHERE run_id = ?", [_last_run_id(db)]).df()
    standing = db.execute(
        """SELECT event_id, arg_max(evidence, alert_id) AS evidence_raised,
                  arg_max(coalesce(portfolio, ''), alert_id) AS portfolio_raised FROM store.alerts
           WHERE kind != 'degraded' GROUP BY event_id HAVING arg_max(kind, alert_id) = 'raised'"""
    ).df()
    table = scores
    for known in (before, standing):
        table = table.merge(known.astype({"event_id": "str"}), "left", "event_id")
    is_raised = table["evidence_raised"].notna()

    # A fall that comes only from silence is no news. A change that the user made is.
    silent = (
        (table["evidence"] == "borrowed")
        | (table["data_through"] < pd.Timestamp(as_of) - pd.Timedelta(days=STALE_DAYS))
        | ((table["evidence_raised"] == "measured") & (table["evidence"] != "measured"))
    )
    edited = pd.concat([table[c] != table[f"{c}_before"] for c in ("inputs", "threshold", "threshold_metric")], axis=1)
    clears = is_raised & (table["status"] == "ok") & (~silent | edited.any(axis=1))
    was_in, now_in = (table[column].astype("str").str.casefold() for column in ("portfolio_raised", "portfolio"))
    moved = (now_in != was_in) & now_in.isin([name.casefold() for name in routed])
    raises = (~is_raised | moved) & (table["status"] == "over")
    table["kind"] = raises.map({True: "raised", False: "cleared"})
    return table.loc[raises | clears, ["kind", *(f"{name}_before" for name in BEFORE)]]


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
        | {name: a.facts[name] for name in FACTS if name in a.facts}
        for a in alerts
    )
    insert(db, "alerts", rows.assign(alert_id=rows.index + last + 1, run_id=run_id, created_at=now()))


def _last_run_id(db: Connection) -> int | None:
    return (latest_run(db) or {}).get("run_id")
