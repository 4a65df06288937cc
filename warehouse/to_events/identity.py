"""Gives each event an id that is the same on the next import.

An event's stem is the id in its row, or one derived from its name, date and place. Events that share a stem are told
apart by a suffix: the date, then the time, then a hash of the name and the place as written.
"""

import hashlib
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

from warehouse.spelling import fold
from warehouse.to_events.held import marked_title
from warehouse.to_table.table import Draft

Mark = Any  # A row of the frame that `identify` returns.


def derived_id(name: str, day: str, location: str) -> str:
    """The same whatever the name's case and spacing. Changing this would duplicate stored events."""
    identity = " ".join((*name.casefold().split(), day, location))
    words = fold(name[:60]).replace(" ", "-")[:24].strip("-") or "event"
    return f"{words}-{day}-{_hash(identity)}"


def identify(draft: Draft, facts: pd.DataFrame) -> pd.DataFrame:
    """Fills in `event_id` and drops exact repeats. Returns what each remaining row's ids are made from.

    `facts` has, for each row: `day` (from 0), `written_date`, `clock`, `id_place`, and `spot`, its place as written.
    """
    rows = draft.rows
    derived = (draft.blank("event_id") & rows["name"].notna()).to_numpy() & facts[
        ["written_date", "id_place"]
    ].notna().all(axis=1).to_numpy()
    marks = facts.assign(name=rows["name"].array, date=rows["date"].array, derived=derived)
    stems = rows["event_id"].to_numpy(object, copy=True)
    unnamed = marks[derived]
    days = unnamed["written_date"].to_numpy().astype("datetime64[D]").astype(str).tolist()
    stems[derived] = list(map(derived_id, unnamed["name"].tolist(), days, unnamed["id_place"].tolist()))
    later = (marks["day"] > 0).to_numpy() & rows["event_id"].notna().to_numpy()
    stems[later] = [f"{stem}/day-{day + 1}" for stem, day in zip(stems[later], marks["day"][later], strict=True)]
    marks["stem"] = rows["event_id"] = pd.array(stems, dtype="str")
    if (shared := (marks["stem"].duplicated(keep=False) & marks["stem"].notna()).to_numpy()).any():
        repeated = shared & rows.assign(clock=marks["clock"].array, spot=marks["spot"].array).duplicated().to_numpy()
        repeated &= ~rows.index.isin(list(draft.faults))
        draft.warn(rows.index[repeated].unique(), "", "left out, as an exact repeat of an earlier event.")
        draft.rows, marks = rows[~repeated].copy(), marks[~repeated]
        draft.rows["event_id"] = pd.array(_told_apart(marks), dtype="str")
    _refuse_conflicts(draft)
    return marks


def keep_stored_ids(rows: pd.DataFrame, marks: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """The rows, under the ids that their events are stored with.

    Those differ when a matinee has joined or left an evening show, or a title has gained "CANCELLED".
    """
    unclaimed = stored[~stored["event_id"].isin(rows["event_id"])].set_index("event_id")
    ids, known = rows["event_id"].tolist(), rows["event_id"].isin(stored["event_id"]).tolist()
    days = unclaimed["date"].to_dict()
    claims = []
    for mark in marks[marks["date"].isin(unclaimed["date"])].itertuples():
        at: Any = mark.Index
        others = [*_ids(mark)]
        for other in others[others.index(ids[at]) + 1 :] if known[at] else [*others, *_unmarked_ids(mark)]:
            if days.get(other) == mark.date:
                likeness = int((rows.iloc[at].drop("event_id") == unclaimed.loc[other]).sum())
                claims.append((-len(other), -likeness, at, other))
    settled: set[object] = set()
    for *_, at, other in sorted(claims):
        if not settled & {at, other}:
            ids[at] = other
            settled |= {at, other}
    return rows.assign(event_id=pd.array(ids, dtype="str"))


def _ids(mark: Mark) -> Iterator[str]:
    """The ids that an event can have, the shortest first."""
    parts = [mark.stem]
    yield mark.stem
    day = "" if mark.derived or pd.isna(mark.date) else f"{mark.date:%Y-%m-%d}"
    for suffix in filter(None, (day, mark.clock, _hash(fold(f"{marked_title(str(mark.name))[1]} {mark.spot}")))):
        parts.append(suffix)
        yield "/".join(parts)


def _unmarked_ids(mark: Mark) -> Iterator[str]:
    reason, name = marked_title(mark.name)
    if reason and mark.derived:
        yield from _ids(mark._replace(stem=derived_id(name, f"{mark.written_date:%Y-%m-%d}", mark.id_place)))


def _told_apart(marks: pd.DataFrame) -> list[str]:
    """For each row, the shortest of its ids that no other row could have."""
    ids, shared = marks["stem"].tolist(), (marks["stem"].duplicated(keep=False) & marks["stem"].notna()).to_numpy()
    options = [list(_ids(mark)) for mark in marks[shared].itertuples()]
    claims = Counter(option for own in options for option in own)
    for at, own in zip(shared.nonzero()[0], options, strict=True):
        ids[at] = next((option for option in own if claims[option] == 1), own[0])
    return ids


def _refuse_conflicts(draft: Draft) -> None:
    """Rows with one id, name, time and place are one event, and nothing says which of them is right."""
    draft.refuse_repeats(
        ["event_id"], "{key} is a duplicate of {other}. Keep one, or give each event its own event_id."
    )


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:6]
