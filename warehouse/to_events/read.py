"""Reads a calendar of events, and changes one event for a what-if."""

import hashlib
from collections.abc import Sequence

import pandas as pd

from risk.thresholds import PROBABILITIES
from warehouse.columns import CALENDAR
from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.spelling import fold
from warehouse.to_grid.formats import Source, read_grid
from warehouse.to_grid.options import NO_OPTIONS, ReadOptions
from warehouse.to_table.cells import read_assignments
from warehouse.to_table.header import Layout
from warehouse.to_table.parsing import parse, typed
from warehouse.to_table.table import Draft, Table

LAYOUT = Layout(CALENDAR)


def read_calendar(source: Source, places: Places, options: ReadOptions = NO_OPTIONS, label: str | None = None) -> Table:
    draft = parse(read_grid(source, LAYOUT.recognise, options, label), LAYOUT, places, options)
    rows = draft.rows
    unnamed = rows.loc[draft.blank("event_id"), ["name", "date", "location"]].dropna()
    days = unnamed["date"].to_numpy().astype("datetime64[D]").astype(str).tolist()
    rows.loc[unnamed.index, "event_id"] = pd.array(
        list(map(_derived_id, unnamed["name"].tolist(), days, unnamed["location"].tolist())), dtype="str"
    )
    draft.refuse_repeats(["event_id"], "{key} is a duplicate of {other}. Give each event its own event_id.")
    _check_events(draft)
    return draft.finish()


def change_event(event: pd.DataFrame, changes: Sequence[str], places: Places) -> pd.DataFrame:
    """A copy of a one-row calendar with `column=value` changes. An empty value blanks the column."""
    changed = event.copy()
    for name, value in read_assignments(changes, "--set", LAYOUT, places, NO_OPTIONS).items():
        if value is None and (LAYOUT.columns[name].required or name == "event_id"):
            raise InputError(f"--set {name}: every event needs this. Give a value.")
        changed[name] = typed([value] * len(changed), LAYOUT.columns[name])
    draft = Draft("--set", changed.reset_index(drop=True), lambda index: "")
    _check_events(draft)
    draft.finish().require_valid()
    return changed


def _derived_id(name: str, day: str, location: str) -> str:
    """The same whatever the name's case and spacing. Changing this would duplicate stored events."""
    identity = " ".join((*name.casefold().split(), day, location))
    words = fold(name[:60]).replace(" ", "-")[:24].strip("-") or "event"
    return f"{words}-{day}-{hashlib.sha256(identity.encode()).hexdigest()[:6]}"


def _check_events(draft: Draft) -> None:
    """The rules that span columns."""
    rows = draft.rows
    draft.refuse(
        rows["threshold_metric"].notna() & draft.blank("threshold"),
        "threshold",
        "a threshold_metric needs a threshold. Give one, or clear the metric.",
    )
    draft.refuse(
        rows["threshold_metric"].isin(PROBABILITIES) & (rows["threshold"] > 1),
        "threshold",
        "this metric is a probability and can never exceed 1. Write 5% as 0.05 or 5%.",
    )
    draft.warn(
        rows.index[(rows["mask_share"] > 0) & draft.blank("mask")],
        "mask",
        "mask_share is given without a mask, so cloth masks are assumed. Name the mask.",
    )
