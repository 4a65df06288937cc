"""Stores what a run produced, and thins old history."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime, timedelta
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from forecasting.outlook import Outlook
from forecasting.surveillance import WEEK
from risk.columns import SCORE_COLUMNS
from warehouse.database import Connection, insert, now, records

DAILY_DAYS = 28  # Forecasts are stored by the day this far ahead.
QUANTILE_COLUMNS = ["p025", "p25", "p50", "p75", "p975"]


@dataclass(frozen=True)
class Run:
    """A row of the `runs` view."""

    as_of: date
    started_at: datetime
    state: str
    problems: str
    backdated: bool
    simulated: bool = False
    events: int = 0
    data_through: date | None = None
    feed: str | None = None
    feed_sha256: str | None = None
    vaccinations_sha256: str | None = None
    signals_sha256: str | None = None
    settings: str | None = None


def latest_run(db: Connection) -> dict[str, Any] | None:
    """The one behind `latest_scores`."""
    runs = records(db, "FROM runs WHERE state != 'failed' AND NOT backdated ORDER BY run_id DESC LIMIT 1")
    return runs[0] if runs else None


def is_backdated(db: Connection, as_of: date) -> bool:
    """Today's run never is, so that one run with a mistyped future date cannot silence the nights after it."""
    latest = latest_run(db)
    return bool(latest and as_of < min(latest["as_of"], date.today()))


def store_run(db: Connection, run: Run) -> int:
    [(run_id,)] = db.execute("SELECT coalesce(max(run_id), 0) + 1 FROM store.runs").fetchall()
    row = asdict(run) | {"run_id": run_id, "finished_at": now(), "version": version("eventrisk")}
    db.execute(f"INSERT INTO store.runs ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", [*row.values()])
    return int(run_id)


def inputs_of(events: pd.DataFrame) -> pd.DataFrame:
    """Each event's given values as JSON, and a number that identifies them."""
    rows = json.loads(
        events.assign(date=events["date"].dt.strftime("%Y-%m-%d")).to_json(orient="records", double_precision=15)
    )
    texts = [json.dumps({k: v for k, v in row.items() if v is not None}, ensure_ascii=False) for row in rows]
    ids = [int.from_bytes(hashlib.sha256(text.encode()).digest()[:6]) for text in texts]
    return pd.DataFrame({"inputs_id": np.array(ids, np.int64), "inputs": pd.array(texts, "str")}, events.index)


def store_scores(db: Connection, run_id: int, scores: pd.DataFrame) -> None:
    """`scores` also has the columns of `inputs_of`, and event R's `contacts` and `hours_with_each`."""
    known = db.execute("SELECT inputs_id FROM store.inputs").df()["inputs_id"]
    insert(db, "inputs", scores.loc[~scores["inputs_id"].isin(known), ["inputs_id", "inputs"]])
    insert(db, "scores", scores[[*SCORE_COLUMNS, "inputs_id", "contacts", "hours_with_each"]].assign(run_id=run_id))


def store_forecasts(db: Connection, run_id: int, outlooks: Mapping[str, Outlook], events: pd.DataFrame) -> None:
    days, weeks = [], []
    for code, outlook in outlooks.items():
        eventful = (events["date"][events["location"] == code] - pd.Timestamp(outlook.as_of)).dt.days
        kept = {*range(DAILY_DAYS), *range(0, outlook.days, WEEK), *eventful}
        days.append(outlook.table(sorted(day for day in kept if day < outlook.days)))
        if outlook.weekly:
            quantiles = pd.DataFrame(outlook.weekly.quantiles, columns=QUANTILE_COLUMNS)
            ends = pd.date_range(outlook.weekly.after + timedelta(WEEK), periods=len(quantiles), freq="7D")
            facts: dict[str, Any] = {
                "location": code,
                "series": outlook.weekly.series,
                "data_through": pd.Timestamp(outlook.weekly.after),
            }
            weeks.append(quantiles.assign(week_ending=ends, **facts))
    for name, tables in (("forecasts", days), ("weekly_forecasts", weeks)):
        if tables:
            insert(db, name, pd.concat(tables).assign(run_id=run_id))


def store_weekly_totals(db: Connection, outlooks: Mapping[str, Outlook]) -> None:
    """The newest figure for each week that an earlier forecast can be checked against."""
    tables = [
        pd.DataFrame({"location": code, "series": one.series, "week_ending": one.dates, "observed": one.published})
        for code, outlook in outlooks.items()
        for one in outlook.indicators
    ]
    if tables:
        keys = ["location", "series", "week_ending"]
        forecast = db.execute(f"SELECT DISTINCT {', '.join(keys)} FROM store.weekly_forecasts").df()
        totals = pd.concat(tables).dropna()
        insert(db, "weekly_totals", totals.merge(forecast.astype(totals[keys].dtypes)), tuple(keys))


def thin_history(db: Connection, before: date) -> None:
    """Drops old scores and forecasts. Each event's last score stays, since its outcome is set against it."""
    old = "run_id IN (SELECT run_id FROM store.runs WHERE as_of < $before)"
    db.execute(
        f"""DELETE FROM store.scores WHERE {old} AND (event_id, run_id) NOT IN (
                SELECT (event_id, arg_max(run_id, (value IS NOT NULL, as_of, run_id)))
                FROM store.scores GROUP BY event_id
            )""",
        {"before": before},
    )
    for table in ("forecasts", "weekly_forecasts"):
        db.execute(f"DELETE FROM store.{table} WHERE {old}", {"before": before})
    db.execute("DELETE FROM store.weekly_totals WHERE week_ending < ?", [before])
    db.execute("DELETE FROM store.inputs WHERE inputs_id NOT IN (SELECT inputs_id FROM store.scores)")
