"""Joins what a publisher gave tonight to the last good copy, so that neither a fault nor a short file loses a week."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, Literal

import pandas as pd

from warehouse.places import country_of
from warehouse.publishers.reading import PUBLISHERS, Pull, joined
from warehouse.publishers.tables import FRACTIONS, KEY, SERIES

State = Literal["ok", "stale", "truncated", "failed", "absent", "skipped"]
UNUSED: tuple[State, ...] = ("absent", "skipped")
STALE_DAYS = 42  # An assumption: ECDC's usual lag and its Christmas break together come to five weeks.
WEEKS_TO_SEE_A_RESCALING = 8  # With fewer in common, revisions of the newest weeks would pass for one.
RELATIVE = ("wastewater", "wastewater_level")  # Kinds whose unit the publisher resets.


@dataclass(frozen=True)
class Source:
    """A publisher's best copy, and how it stands. `affected` are the places that its `problem` touches."""

    key: str
    state: State
    rows: pd.DataFrame
    problem: str | None = None
    affected: frozenset[str] = frozenset()
    is_new: bool = False  # The rows differ from those stored.

    def summary(self, as_of: date) -> dict[str, Any]:
        """A row of the `sources` view."""
        rows, publisher = up_to(self.rows, as_of), PUBLISHERS[self.key]
        places = rows["location"].unique()
        return {
            "source": self.key,
            "publisher": publisher.name,
            "state": self.state,
            "last_date": rows["date"].max().date() if len(rows) else None,
            "places": len(places),
            "countries": " ".join(sorted({country_of(place) or place for place in places})),
            "indicators": ", ".join(rows["indicator"].unique()),
            "problem": self.problem,
            "credit": publisher.credit,
        }


def best_copy(pull: Pull, stored: pd.DataFrame, as_of: date, least_share: float) -> Source:
    """`least_share` is how much of the stored history a pull must hold. With 0, whatever was read replaces it."""
    replaces = not least_share and not pull.problems and not PUBLISHERS[pull.source].forgets
    stored = stored.reset_index(drop=True)
    if pull.rows.equals(stored):
        return _judged(pull, stored[:0], stored, as_of, least_share)
    kept = stored[:0] if replaces else stored
    rows = merged(kept, pull.rows)
    return replace(_judged(pull, kept, rows, as_of, least_share), is_new=not rows.equals(stored))


def _judged(pull: Pull, stored: pd.DataFrame, rows: pd.DataFrame, as_of: date, least_share: float) -> Source:
    publisher = PUBLISHERS[pull.source]
    known, before, tonight = (up_to(table, as_of) for table in (rows, stored, pull.rows))
    covered = reporting_places(known, known["date"].max()) if len(known) else frozenset(publisher.countries)
    if pull.problems:
        return Source(pull.source, "failed", rows, " ".join(pull.problems), covered)
    if not publisher.forgets and len(tonight) < least_share * len(before):
        problem = (
            f"Its files have lost {1 - len(tonight) / len(before):.0%} of their history."
            " If that is intended, set least_feed_history to 0 for one run."
        )
        return Source(pull.source, "truncated", rows, problem, covered)
    if cut := reporting_places(_behind(before, tonight), pd.Timestamp(as_of)):
        problem = f"Its files end earlier than before for {', '.join(sorted(cut)[:5])}."
        return Source(pull.source, "truncated", rows, problem, cut)
    if len(known) and not reporting_places(known, pd.Timestamp(as_of)):
        return Source(pull.source, "stale", rows, f"Its newest week ended on {known['date'].max():%Y-%m-%d}.", covered)
    return Source(pull.source, "ok", rows)


def merged(stored: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Each series is the new one, with any weeks that it lacks put on its scale. One that ends earlier is ignored."""
    if stored.empty or new.empty:
        return joined([stored, new])
    behind = _behind(stored, new)
    new = new[~_in_series(new, behind)]
    both = stored.drop(behind.index).merge(new[[*KEY, "value"]], "left", KEY, suffixes=("", "_new"))
    ratios = (both["value_new"] / both["value"]).where((both["value_new"] > 0) & (both["value"] > 0))
    by_series = ratios.groupby([both[column] for column in SERIES])
    ratio, weeks = by_series.transform("median"), by_series.transform("count")
    # Weeks in a relative unit that have nothing in common with the new ones cannot be joined to them.
    scale = ratio.where((weeks >= WEEKS_TO_SEE_A_RESCALING) | both["kind"].isin(RELATIVE), 1)
    value = both["value"] * scale
    earlier = both.assign(value=value.mask(both["kind"].isin(FRACTIONS), value.clip(upper=1)))
    earlier = earlier.loc[both["value_new"].isna() & scale.notna(), stored.columns]
    return joined([behind, earlier, new]).sort_values(KEY, ignore_index=True)


def up_to(rows: pd.DataFrame, as_of: date) -> pd.DataFrame:
    return rows[rows["date"] <= pd.Timestamp(as_of)]


def reporting_places(rows: pd.DataFrame, day: pd.Timestamp) -> frozenset[str]:
    """Those whose rows were not stale on that day."""
    return frozenset(rows["location"][rows["date"].between(day - timedelta(STALE_DAYS), day)].unique())


def _behind(stored: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The stored series that the new copy lacks, or ends before."""
    if stored.empty:
        return stored
    ends = stored.groupby(SERIES)["date"].max()
    caught_up = new.groupby(SERIES)["date"].max().reindex(ends.index) >= ends
    return stored[_in_series(stored, ends[~caught_up].reset_index())]


def _in_series(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    found = rows[SERIES].merge(others[SERIES].drop_duplicates(), "left", indicator=True)["_merge"] == "both"
    return found.set_axis(rows.index)
