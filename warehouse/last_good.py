"""Keeps the last good copy of each feed and source, and refuses a feed that has lost much of it."""

import hashlib
from collections.abc import Sequence
from datetime import date

import pandas as pd

from warehouse.database import Connection, insert, now, records
from warehouse.errors import InputError
from warehouse.feeds import Feed
from warehouse.publishers.history import UNUSED, Source
from warehouse.publishers.reading import TYPES
from warehouse.publishers.tables import KEY


def load_feed(db: Connection, name: str) -> Feed | None:
    if not (stored := records(db, "FROM store.feeds WHERE feed = ?", name)):
        return None
    places = db.execute(
        "SELECT * EXCLUDE (feed, place) FROM store.feed_places WHERE feed = ? ORDER BY place", [name]
    ).df()
    days = db.execute("SELECT * EXCLUDE (feed) FROM store.feed_days WHERE feed = ?", [name]).df()
    return Feed(places, days, stored[0]["source"], stored[0]["sha256"], stored[0]["simulated"])


def store_feed(db: Connection, name: str, feed: Feed) -> None:
    if _is_stored(db, name, feed):
        return
    for table in ("feeds", "feed_places", "feed_days"):
        db.execute(f"DELETE FROM store.{table} WHERE feed = ?", [name])
    db.execute(
        "INSERT INTO store.feeds VALUES (?, ?, ?, ?, ?)", [name, feed.source, feed.sha256, feed.simulated, now()]
    )
    insert(db, "feed_places", feed.places.assign(feed=name, place=range(len(feed.places))))
    insert(db, "feed_days", feed.days.assign(feed=pd.Categorical([name]).repeat(len(feed.days))))


def check_history(db: Connection, name: str, feed: Feed, as_of: date, least_share: float) -> None:
    if not least_share or _is_stored(db, name, feed) or not (stored := load_feed(db, name)):
        return
    before, now_held = stored.history(as_of), feed.history(as_of)
    if now_held < least_share * before:
        loss = f"has lost {1 - now_held / before:.0%} of its history"
    elif (last := stored.places.iloc[-1])["country"] > feed.places["country"].iloc[-1]:
        # A file cut at the end of a line shows only by the countries that it lacks.
        loss = f"ends before {last['country']}, so it looks truncated"
    else:
        return
    raise InputError(f"{feed.source} {loss}. If that is intended, set least_feed_history to 0 for one run.")


def load_observations(db: Connection, only_last_used: bool = False) -> pd.DataFrame:
    """A source that the last run did without keeps its copy, for when it returns."""
    sql = "FROM store.observations"
    if only_last_used:
        sql += f" WHERE source IN (SELECT source FROM store.sources WHERE state NOT IN {UNUSED})"
    return db.execute(f"{sql} ORDER BY {', '.join(KEY)}").df().astype(TYPES)


def store_sources(db: Connection, run_id: int, sources: Sequence[Source], as_of: date) -> None:
    for source in sources:
        if source.is_new:
            db.execute("DELETE FROM store.observations WHERE source = ?", [source.key])
            insert(db, "observations", source.rows)
    db.execute("DELETE FROM store.sources")
    insert(db, "sources", pd.DataFrame([source.summary(as_of) for source in sources]).assign(run_id=run_id))


def store_repairs(db: Connection, run_id: int, repairs: pd.DataFrame) -> None:
    db.execute("DELETE FROM store.repairs")
    insert(db, "repairs", repairs.assign(run_id=run_id))


def record_use(db: Connection, run_id: int, origin: str, observations: pd.DataFrame) -> None:
    rows = pd.util.hash_pandas_object(observations, index=False).to_numpy()
    sha256 = hashlib.sha256(rows.tobytes()).hexdigest() if len(rows) else None
    db.execute("UPDATE store.runs SET sources = ?, sources_sha256 = ? WHERE run_id = ?", [origin, sha256, run_id])


def _is_stored(db: Connection, name: str, feed: Feed) -> bool:
    return bool(records(db, "FROM store.feeds WHERE feed = ? AND sha256 = ?", name, feed.sha256))
