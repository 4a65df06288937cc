"""Reads the infections that were observed after events."""

from collections.abc import Container, Mapping

from warehouse.columns import OUTCOMES
from warehouse.places import Places
from warehouse.spelling import closest, quoted
from warehouse.to_grid.formats import Source, read_grid
from warehouse.to_grid.options import NO_OPTIONS, ReadOptions
from warehouse.to_table.header import Layout
from warehouse.to_table.parsing import parse
from warehouse.to_table.table import Table

LAYOUT = Layout(OUTCOMES)
MOST_SUGGESTIONS = 5  # Each one searches the whole calendar.


def read_outcomes(
    source: Source, attendance: Mapping[str, int], options: ReadOptions = NO_OPTIONS, to_come: Container[str] = ()
) -> Table:
    """`attendance` holds every event of the calendar, by its id. `to_come` are those that have not been held yet."""
    grid = read_grid(source, LAYOUT.with_mapping(options.column).recognise, options)
    draft = parse(grid, LAYOUT, Places(), options)
    rows = draft.rows
    draft.refuse(
        rows["event_id"].map(to_come.__contains__).astype(bool),
        "event_id",
        "this event is still to come. Check the id, or correct the event's date.",
    )
    crowd = rows["event_id"].map(dict(attendance)).astype(float)
    unknown = rows["event_id"][crowd.isna()].dropna()
    spellings = {event_id.casefold(): event_id for event_id in attendance}
    for count, (index, event_id) in enumerate(zip(unknown.index, unknown, strict=True)):
        near = closest(event_id.casefold(), spellings) if count < MOST_SUGGESTIONS else None
        step = f"Did you mean {near}?" if near else "`eventrisk events list` shows the ids."
        draft.fault(index, "event_id", f"{quoted(event_id)} is not in the calendar. {step}")
    draft.refuse_repeats(["event_id"], "{key} is a duplicate of {other}. Keep one row for each event.")
    for column in ("infections", "infectors", "followed_up"):
        draft.refuse(rows[column] > crowd, column, "this is more than the event's attendance. Correct one of them.")
    draft.refuse(
        rows["infections"] > rows["followed_up"], "infections", "this is more than followed_up. Correct one of them."
    )
    draft.refuse(
        (rows["infections"] + rows["infectors"] > crowd) & (rows["infectors"] <= crowd),
        "infections",
        "with the infectors, this is more than the event's attendance. Count only those infected there.",
    )
    return draft.finish()
