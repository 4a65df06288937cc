"""Keeps what users import: events, signals and outcomes."""

import logging
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches

import pandas as pd

from forecasting.signals import Signal
from forecasting.surveillance import Place
from risk.thresholds import PROBABILITIES, Policy
from warehouse.columns import CALENDAR
from warehouse.database import Connection, insert, records
from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.runs import latest_run
from warehouse.spelling import closest, quoted
from warehouse.to_table.table import Table

log = logging.getLogger("eventrisk")

DTYPES = {column.name: column.dtype for column in CALENDAR}


@dataclass(frozen=True)
class Changes:
    added: int
    updated: int
    unchanged: int
    removed: int


def import_events(db: Connection, table: Table, replace: bool = False, followed_from: date | None = None) -> Changes:
    """Adds and updates by `event_id`. `replace` also removes the events that the file no longer has.

    For the file that each run follows, give `followed_from`: only its own events from that day on are removed.
    A row that was refused keeps its stored version.
    """
    stored = read_events(db).set_index("event_id")
    incoming = table.rows.set_index("event_id")
    known = incoming[incoming.index.isin(stored.index)]
    before = stored.loc[known.index]
    same = ((before == known).fillna(False) | (before.isna() & known.isna())).all(axis=1)
    if blanked := [name for name in before.columns.difference([*table.given]) if before[name].notna().any()]:
        log.warning("The file has no column %s, so its events lose their stored values.", ", ".join(blanked))
    if run := latest_run(db):
        past = incoming.index[incoming["date"] < pd.Timestamp(run["as_of"])].difference(same.index[same])
        _warn_of(past, f"the date is before the last run's, {run['as_of']}, so it will not be scored. Check the year.")
    removed = []
    if replace or followed_from:
        removed = db.execute(
            """DELETE FROM store.calendar WHERE event_id NOT IN (SELECT unnest($kept::VARCHAR[]))
               AND ($day::DATE IS NULL OR (followed AND date >= $day)) RETURNING event_id""",
            {"kept": [*stored.index.intersection([*incoming.index, *table.rejected_ids])], "day": followed_from},
        ).fetchall()
    insert(db, "calendar", table.rows.assign(followed=followed_from is not None), ("event_id",))
    return Changes(len(incoming) - len(known), int((~same).sum()), int(same.sum()), len(removed))


def warn_of_thresholds(events: pd.DataFrame, policy: Policy) -> None:
    """Slips that would leave an event under the wrong threshold, or one that nothing can exceed."""
    limits = policy.thresholds(events)
    unreachable = limits["threshold_metric"].isin(PROBABILITIES) & (limits["threshold"] >= 1)
    step = "Lower it, or give a threshold_metric such as expected_infections."
    _warn_of(pd.Index(events["event_id"][unreachable]), f"a probability never exceeds a threshold of 1 or more. {step}")
    configured = {name.casefold(): name for name in policy.portfolios}
    for name in events["portfolio"].dropna().unique():
        if name.casefold() not in configured and (near := closest(name.casefold(), configured)):
            log.warning("The portfolio %s has no settings of its own. Did you mean %s?", quoted(name), near)


def _warn_of(event_ids: pd.Index, message: str) -> None:
    if len(event_ids):
        more = f" and {len(event_ids) - 1:,} more" * (len(event_ids) > 1)
        log.warning("Event %s%s: %s", quoted(event_ids[0]), more, message)


def read_events(db: Connection, upcoming_from: date | None = None) -> pd.DataFrame:
    events = db.execute("FROM events").df().astype(DTYPES)
    return events if upcoming_from is None else upcoming(events, upcoming_from)


def upcoming(events: pd.DataFrame, as_of: date) -> pd.DataFrame:
    held = (events["date"] >= pd.Timestamp(as_of)) & ~events["cancelled"].fillna(False)
    return events[held].reset_index(drop=True)


def read_event(db: Connection, event_id: str) -> pd.DataFrame:
    """A calendar of one row."""
    event = db.execute("FROM events WHERE event_id = ?", [event_id]).df().astype(DTYPES)
    if event.empty:
        names = {text: row[0] for row in db.execute("SELECT event_id, name FROM events").fetchall() for text in row}
        close = get_close_matches(event_id, names, 1)
        step = f'Did you mean "{names[close[0]]}"?' if close else "`eventrisk events list` shows the identifiers."
        raise InputError(f'There is no event "{event_id}". {step}')
    return event


def remove_event(db: Connection, event_id: str) -> None:
    read_event(db, event_id)
    db.execute("DELETE FROM store.calendar WHERE event_id = ?", [event_id])


def import_signals(db: Connection, rows: pd.DataFrame) -> None:
    insert(db, "signals", rows, ("location", "kind", "date"))


def remove_signals(db: Connection, code: str) -> int:
    return len(db.execute("DELETE FROM store.signals WHERE location = ? RETURNING date", [code]).fetchall())


def signal_rows(db: Connection) -> pd.DataFrame:
    return db.execute("FROM signals").df()


def signals_of(rows: pd.DataFrame) -> list[Signal]:
    """From stored rows, or those of a file. A later row replaces an earlier one for the same day."""
    rows = rows.drop_duplicates(["location", "kind", "date"], keep="last").sort_values("date", kind="stable")
    facts = rows.groupby("location")[["name", "population", "parent"]].last().fillna({"parent": ""}).to_dict("index")
    return [
        Signal(
            Place(code, facts[code]["name"], facts[code]["population"]),
            kind,
            series["date"].to_numpy("datetime64[D]"),
            series["value"].to_numpy(float),
            facts[code]["parent"],
        )
        for code, own in rows.groupby("location")
        for kind, series in own.groupby("kind")
        if isinstance(code, str) and isinstance(kind, str)
    ]


def places_of(signals: pd.DataFrame) -> Places:
    facts = signals.groupby("location")[["name", "parent", "population"]].last()
    return Places(*({str(code): fact for code, fact in facts[column].dropna().items()} for column in facts))


def import_outcomes(db: Connection, rows: pd.DataFrame) -> None:
    insert(db, "outcomes", rows, ("event_id",))


def attendances(db: Connection) -> dict[str, int]:
    """Of every event that is in the calendar or was ever scored."""
    scored = records(db, "SELECT event_id, arg_max(attendance, run_id) AS attendance FROM store.scores GROUP BY ALL")
    return {
        row["event_id"]: row["attendance"] for row in scored + records(db, "SELECT event_id, attendance FROM events")
    }
