"""Commands that keep the calendar."""

import sys
from pathlib import Path
from typing import Annotated

from cyclopts import App, Parameter

from eventrisk.commands.flags import Format, Home, SkipInvalid, settings_of
from eventrisk.commands.reading import AS_WRITTEN, Reading, accept
from eventrisk.output import show, tell
from reports.words import counted

events = App(name="events", help="Import, list and remove events.")


ALWAYS_LISTED = 5  # Columns. A table leaves out any later one that is blank throughout.


@events.command(name="import")
def import_events(
    file: Path,
    /,
    *,
    replace: Annotated[bool, Parameter(help="Also remove the stored events that the file does not have.")] = False,
    skip_invalid: SkipInvalid = False,
    dry_run: Annotated[
        bool, Parameter(help="Show how the file is read and what would change. Stores nothing.")
    ] = False,
    format: Annotated[Format, Parameter(help="How to print a dry run.")] = "table",
    reading: Reading = AS_WRITTEN,
    home: Home = None,
) -> None:
    """Add or update events from CSV, TSV, Excel, OpenDocument, JSON, Parquet or iCalendar."""
    from flows.pulling import known_signals
    from warehouse import calendar, preview
    from warehouse.to_events.read import read_calendar

    settings = settings_of(home)
    table = read_calendar(file, calendar.places_of(known_signals(settings)), reading.options())
    if not dry_run:
        accept(table, skip_invalid)
    calendar.warn_of_thresholds(table.rows, settings.risk_policy())
    if replace and (table.unidentified or table.rows.empty):
        replace = False
        tell("No event was removed, since the file is empty or has a bad row that could be any of them.")
    if dry_run:
        stored = table.rows[:0]
        if settings.warehouse().record.exists():
            with settings.warehouse().reading() as db:
                stored = calendar.read_events(db)
        changes = calendar.changes_of(table, stored, stored if replace else None)
        show(preview.COLUMNS, preview.preview(table, changes), format)
        accept(table, skip_invalid)
    else:
        with settings.warehouse().writing() as db:
            changes = calendar.import_events(db, table, replace)
    counts = ", ".join(f"{count:,} {verb}" for verb, count in changes.counts().items())
    done = "Nothing was stored. This would import" if dry_run else "Imported"
    tell(f"{done} {counted(len(changes.rows), 'event')}: {counts}.")


@events.command(name="list")
def list_events(*, format: Format = "table", home: Home = None) -> None:
    """Print the calendar. As CSV, it imports again unchanged."""
    with settings_of(home).warehouse().query("FROM events") as result:
        columns, rows = [column[0] for column in result.description], result.fetchall()
    if format == "table":
        used = [at for at in range(len(columns)) if at < ALWAYS_LISTED or any(row[at] is not None for row in rows)]
        columns, rows = [columns[at] for at in used], [tuple(row[at] for at in used) for row in rows]
    show(columns, rows, format)


@events.command(name="remove")
def remove_event(event_id: str, /, *, home: Home = None) -> None:
    """Remove an event. Its past scores and alerts stay."""
    from warehouse import calendar

    settings = settings_of(home)
    with settings.warehouse().writing() as db:
        calendar.remove_event(db, event_id)
    followed = " If it is in the file that the calendar setting names, the next run brings it back."
    tell(f"Removed {event_id}.{followed if settings.calendar else ''}")


@events.command
def template(
    output: Annotated[Path | None, Parameter(help="An .xlsx or .csv file to make. Default: CSV on stdout.")] = None,
    *,
    home: Annotated[Home, Parameter(show=False)] = None,
) -> None:
    """Write a starter calendar. A workbook lists the allowed values."""
    from warehouse.template import template_csv, write_template

    if output is None:
        sys.stdout.write(template_csv())
        return
    write_template(output)
    tell(f"Wrote {output}. Fill it in, then run: eventrisk events import {output}")
