"""Commands that keep the calendar, signals and outcomes."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import App, Parameter

from eventrisk.commands.flags import Format, Home, SkipInvalid, settings_of
from eventrisk.commands.reading import AS_WRITTEN, Reading
from eventrisk.output import show, tell
from reports.words import counted
from warehouse.errors import InputError

if TYPE_CHECKING:
    from warehouse.files.table import Table

events = App(name="events", help="Import, list and remove events.")
signals = App(name="signals", help="Load your own measure of infection for a place.")
outcomes = App(name="outcomes", help="Load what was observed after events.")


@events.command(name="import")
def import_events(
    file: Path,
    /,
    *,
    replace: Annotated[bool, Parameter(help="Also remove the stored events that the file does not have.")] = False,
    skip_invalid: SkipInvalid = False,
    reading: Reading = AS_WRITTEN,
    home: Home = None,
) -> None:
    """Add or update events from CSV, TSV, Excel, JSON, Parquet or iCalendar."""
    from flows.pulling import known_signals
    from warehouse import calendar
    from warehouse.files.calendar import read_calendar

    settings = settings_of(home)
    table = read_calendar(file, calendar.places_of(known_signals(settings)), reading.options())
    _check(table, skip_invalid)
    calendar.warn_of_thresholds(table.rows, settings.risk_policy())
    if replace and (table.unidentified or table.rows.empty):
        replace = False
        tell("No event was removed, since the file is empty or has a bad row that could be any of them.")
    with settings.warehouse().writing() as db:
        done = calendar.import_events(db, table, replace)
    tell(
        f"Imported {counted(len(table.rows), 'event')}: {', '.join(f'{n:,} {verb}' for verb, n in vars(done).items())}."
    )


@events.command(name="list")
def list_events(*, format: Format = "table", home: Home = None) -> None:
    """Print the calendar. As CSV, it imports again unchanged."""
    _show_view("FROM events", format, home, hide_blank=True)


@events.command(name="remove")
def remove_event(event_id: str, /, *, home: Home = None) -> None:
    """Remove an event. Its past scores and alerts stay."""
    from warehouse import calendar

    settings = settings_of(home)
    with settings.warehouse().writing() as db:
        calendar.remove_event(db, event_id)
    followed = " If it is in the file that the calendar setting names, the next run brings it back."
    tell(f"Removed {event_id}.{followed * bool(settings.calendar)}")


@events.command
def template(
    output: Annotated[Path | None, Parameter(help="An .xlsx or .csv file to make. Default: CSV on stdout.")] = None,
    *,
    home: Annotated[Home, Parameter(show=False)] = None,
) -> None:
    """Write a starter calendar. A workbook lists the allowed values."""
    from warehouse.files.template import template_csv, write_template

    if output is None:
        sys.stdout.write(template_csv())
        return
    write_template(output)
    tell(f"Wrote {output}. Fill it in, then run: eventrisk events import {output}")


@signals.command(name="import")
def import_signals(
    file: str, /, *, skip_invalid: SkipInvalid = False, reading: Reading = AS_WRITTEN, home: Home = None
) -> None:
    """Add or update incidence, prevalence, cases or wastewater levels, from a path or URL."""
    from flows.pulling import known_signals
    from warehouse import calendar
    from warehouse.download import label_of
    from warehouse.files.signals import read_signals

    settings = settings_of(home)
    with settings.downloads().fetched(file) as path:
        table = read_signals(path, calendar.places_of(known_signals(settings)), reading.options(), label_of(file))
    _check(table, skip_invalid)
    with settings.warehouse().writing() as db:
        calendar.import_signals(db, table.rows)
    tell(
        f"Imported {counted(len(table.rows), 'measurement')} for {counted(table.rows['location'].nunique(), 'place')}."
    )


@signals.command(name="list")
def list_signals(*, format: Format = "table", home: Home = None) -> None:
    """Print each place's signals and the dates that they cover."""
    sql = """SELECT location, arg_max(name, date) AS name, kind, count(*) AS measurements, min(date) AS first_date,
                    max(date) AS last_date, arg_max(value, date) AS last_value
             FROM signals GROUP BY location, kind ORDER BY ALL"""
    _show_view(sql, format, home)


@signals.command(name="remove")
def remove_signals(location: str, /, *, home: Home = None) -> None:
    """Remove all of a place's signals."""
    from warehouse import calendar

    with settings_of(home).warehouse().writing() as db:
        code = calendar.places_of(calendar.signal_rows(db)).code(location)
        if not (count := calendar.remove_signals(db, code)):
            raise InputError(f"{location} has no signals. `eventrisk signals list` shows the places that do.")
        if there := int((calendar.read_events(db)["location"] == code).sum()):
            tell(f"Warning: the calendar has {counted(there, 'event')} there, now without a signal.")
    tell(f"Removed {counted(count, 'measurement')}.")


@outcomes.command(name="import")
def import_outcomes(
    file: Path, /, *, skip_invalid: SkipInvalid = False, reading: Reading = AS_WRITTEN, home: Home = None
) -> None:
    """Add or update the infections observed after events."""
    from warehouse import calendar
    from warehouse.files.outcomes import read_outcomes

    with settings_of(home).warehouse().writing() as db:
        table = read_outcomes(file, calendar.attendances(db), reading.options())
        _check(table, skip_invalid)
        calendar.import_outcomes(db, table.rows)
    tell(f'Imported {counted(len(table.rows), "outcome")}. See them with: eventrisk sql "from outcomes"')


def _check(table: "Table", skip_invalid: bool) -> None:
    for warning in table.warnings:
        tell(f"Warning: {warning}")
    if table.problems and not skip_invalid:
        step = "Nothing was imported. Correct these, or add --skip-invalid to import the other rows."
        raise InputError("\n".join([*table.problems, step]))
    for problem in table.problems:
        tell(f"Skipped: {problem}")


def _show_view(sql: str, form: Format, home: Path | None, hide_blank: bool = False) -> None:
    with settings_of(home).warehouse().query(sql) as result:
        columns, rows = [column[0] for column in result.description], result.fetchall()
    if hide_blank and form == "table":
        used = [at for at in range(len(columns)) if at < 5 or any(row[at] is not None for row in rows)]
        columns, rows = [columns[at] for at in used], [tuple(row[at] for at in used) for row in rows]
    show(columns, rows, form)
