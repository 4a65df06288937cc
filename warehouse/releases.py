"""Keeps the newest weeks of each release of the sources and the feed, and corrects tonight's by what they teach."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from forecasting.indicators.kinds import FEED
from forecasting.revisions import REVISED_WEEKS, corrected
from forecasting.surveillance import Surveillance, days_from
from warehouse.database import Connection

SERIES = ["source", "indicator", "location"]
KEPT = timedelta(weeks=26)
FEED_DAYS = 365  # Older reports are past revising.


def store_releases(db: Connection, as_of: date, observations: pd.DataFrame, feed: Surveillance) -> None:
    """A series is kept on each night that it reaches a new date. Give the rows as published."""
    db.register("tonight", pd.concat([_reports(feed.until(as_of)), observations])[[*SERIES, "date", "value"]])
    db.execute("DELETE FROM store.releases WHERE as_of < ?", [as_of - KEPT])
    db.execute(
        """
        INSERT INTO store.releases
        WITH stored AS (SELECT source, indicator, location, max(date) AS reached FROM store.releases GROUP BY ALL)
        SELECT source, indicator, location, $as_of, date, value
        FROM tonight LEFT JOIN stored USING (source, indicator, location)
        WINDOW series AS (PARTITION BY source, indicator, location)
        QUALIFY date > max(date) OVER series - to_weeks($weeks)
            AND (reached IS NULL OR max(date) OVER series > reached)
        """,
        {"as_of": as_of, "weeks": REVISED_WEEKS},
    )
    db.unregister("tonight")


def load_releases(db: Connection, as_of: date) -> pd.DataFrame:
    """Those from before `as_of`, so that a run can be repeated after it has stored its own."""
    return db.execute("FROM store.releases WHERE as_of >= ? AND as_of < ? ORDER BY ALL", [as_of - KEPT, as_of]).df()


def as_revised(
    releases: pd.DataFrame, as_of: date, observations: pd.DataFrame, feed: Surveillance
) -> tuple[pd.DataFrame, Surveillance]:
    """Tonight's data, with the newest weeks as they are expected to end up. Those that say too little are left out."""
    if releases.empty:
        return observations, feed
    if not observations.empty:
        published = observations.reset_index(drop=True)
        rows = corrected(releases, published, SERIES)[published.columns]
        # A zero can mean "not reported", which no factor mends.
        observations = rows.assign(value=rows["value"].where(published["value"] > 0, 0))
    reports = _reports(feed.until(as_of))
    reports["value"] = corrected(releases, reports, SERIES)["value"]
    counts = {"cases": feed.cases.copy(), "deaths": feed.deaths.copy()}
    for name, own in reports.groupby("indicator"):
        counts[str(name)][own["row"], own["day"]] = own["value"]
    return observations, replace(feed, cases=counts["cases"], deaths=counts["deaths"])


def _reports(feed: Surveillance) -> pd.DataFrame:
    """The feed's recent counts above zero, laid out as observations, with the `row` and `day` of each."""
    first, counts = max(feed.days - FEED_DAYS, 0), np.array([feed.cases, feed.deaths])
    kinds, rows, days = np.nonzero((counts > 0) & (np.arange(feed.days) >= first))
    return pd.DataFrame(
        {
            "source": FEED,
            "indicator": np.array(["cases", "deaths"])[kinds],
            "location": np.array(list(feed.rows))[rows],
            "date": days_from(feed.start, feed.days)[days],
            "value": counts[kinds, rows, days],
            "row": rows,
            "day": days,
        }
    )
