"""Keeps what users import: events, signals and outcomes."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from itertools import accumulate

import pandas as pd

from risk.thresholds import PROBABILITIES, Policy
from warehouse.columns import CALENDAR
from warehouse.database import Connection, insert, records
from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.runs import latest_run
from warehouse.spelling import closest, quoted
from warehouse.to_events.identity import keep_stored_ids
from warehouse.to_events.read import Calendar
from warehouse.to_grid.grid import Notice

log = logging.getLogger("eventrisk")

DTYPES = {column.name: column.dtype for column in CALENDAR}


@dataclass(frozen=True)
class Changes:
    """What an import does. `rows` are those to store, and `updated` has the stored version of each that differs."""

    rows: pd.DataFrame
    added: pd.DataFrame
    updated: pd.DataFrame
    removed: pd.DataFrame

    def counts(self) -> dict[str, int]:
        unchanged = len(self.rows) - len(self.added) - len(self.updated)
        return {
            "added": len(self.added),
            "updated": len(self.updated),
            "unchanged": unchanged,
            "removed": len(self.removed),
        }


def changes_of(calendar: Calendar, stored: pd.DataFrame, removable: pd.DataFrame | None = None) -> Changes:
    """Adds and updates by `event_id`, and removes those of `removable` that the file no longer has.

    A row that was refused keeps its stored version, on all its days.
    """
    rows = keep_stored_ids(calendar.rows, calendar.marks, stored)
    is_new = ~rows["event_id"].isin(stored["event_id"])
    absent = stored[~stored["event_id"].isin(rows["event_id"])]
    if calendar.notices:
        rows = pd.concat([rows, _called_off(absent, calendar.notices)], ignore_index=True)
    after = rows[rows["event_id"].isin(stored["event_id"])].set_index("event_id")
    before = stored.set_index("event_id").loc[after.index]
    same = ((before == after).fillna(False) | (before.isna() & after.isna())).all(axis=1)
    differing = before[~same]
    lost = before.columns[(differing.notna() & after[~same].isna()).any()].difference([*calendar.given])
    if len(lost):
        log.warning("The file has no column %s, so its events lose their stored values.", ", ".join(lost))
    removed = stored[:0] if removable is None else removable[~removable["event_id"].isin(rows["event_id"])]
    removed = removed[~_under(removed["event_id"], calendar.rejected_ids)]
    return Changes(rows, rows[: len(is_new)][is_new], differing.reset_index(), removed)


def import_events(
    db: Connection, calendar: Calendar, replace: bool = False, followed_from: date | None = None
) -> Changes:
    """`replace` also removes the events that the file no longer has.

    For the file that each run follows, give `followed_from`: only its own events from that day on are removed.
    """
    stored = read_events(db)
    removable = stored if replace else None
    if followed_from:
        own = db.execute("SELECT event_id FROM store.calendar WHERE followed AND date >= ?", [followed_from]).df()
        removable = stored[stored["event_id"].isin(own["event_id"])]
    changes = changes_of(calendar, stored, removable)
    if run := latest_run(db):
        rows = changes.rows
        touched = rows["event_id"].isin(changes.added["event_id"]) | rows["event_id"].isin(changes.updated["event_id"])
        past = pd.Index(rows["event_id"][touched & (rows["date"] < pd.Timestamp(run["as_of"]))])
        _warn_of(past, f"the date is before the last run's, {run['as_of']}, so it will not be scored. Check the year.")
    gone = changes.removed["event_id"].tolist()
    db.execute("DELETE FROM store.calendar WHERE event_id IN (SELECT unnest(?::VARCHAR[]))", [gone])
    insert(db, "calendar", changes.rows.assign(followed=followed_from is not None), ("event_id",))
    return changes


def _called_off(events: pd.DataFrame, notices: Sequence[Notice]) -> pd.DataFrame:
    """Those of the events that a notice cancels, marked so."""
    since = {notice.event_id: notice.since for notice in sorted(notices, reverse=True)}
    days = events["date"].dt.date
    named = [
        any(stem in since and day >= since[stem] for stem in _stems(event_id))
        for event_id, day in zip(events["event_id"], days, strict=True)
    ]
    return events.loc[named].assign(cancelled=True).astype(DTYPES)


def _under(event_ids: "pd.Series[str]", stems: Sequence[str]) -> "pd.Series[bool]":
    wanted = set(stems)
    return event_ids.map(lambda event_id: not wanted.isdisjoint(_stems(event_id))).astype(bool)


def _stems(event_id: str) -> Iterator[str]:
    """An id, and each id that it extends with a day or another suffix."""
    return accumulate(event_id.split("/"), lambda stem, suffix: f"{stem}/{suffix}")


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
        more = f" and {len(event_ids) - 1:,} more" if len(event_ids) > 1 else ""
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


def places_of(signals: pd.DataFrame) -> Places:
    facts = signals.groupby("location")[["name", "parent", "population"]].last()
    return Places(*({str(code): fact for code, fact in facts[column].dropna().items()} for column in facts))


def import_outcomes(db: Connection, rows: pd.DataFrame) -> None:
    insert(db, "outcomes", rows, ("event_id",))


def events_after(db: Connection, day: date) -> set[str]:
    return {row["event_id"] for row in records(db, "SELECT event_id FROM events WHERE date > ?", day)}


def attendances(db: Connection) -> dict[str, int]:
    """Of every event that is in the calendar or was ever scored."""
    scored = records(db, "SELECT event_id, arg_max(attendance, run_id) AS attendance FROM store.scores GROUP BY ALL")
    return {
        row["event_id"]: row["attendance"] for row in scored + records(db, "SELECT event_id, attendance FROM events")
    }
