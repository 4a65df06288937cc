"""Commands that keep the user's own measures of infection."""

from cyclopts import App

from eventrisk.commands.flags import Format, Home, SkipInvalid, settings_of
from eventrisk.commands.reading import AS_WRITTEN, Reading, accept
from eventrisk.output import show, tell
from reports.words import counted
from warehouse.errors import InputError

signals = App(name="signals", help="Load your own measure of infection for a place.")


@signals.command(name="import")
def import_signals(
    file: str, /, *, skip_invalid: SkipInvalid = False, reading: Reading = AS_WRITTEN, home: Home = None
) -> None:
    """Add or update incidence, prevalence, cases or wastewater levels, from a path or URL."""
    from flows.pulling import known_signals
    from warehouse import calendar
    from warehouse.download import label_of
    from warehouse.to_table.signals import read_signals

    settings = settings_of(home)
    with settings.downloads().fetched(file) as path:
        table = read_signals(path, calendar.places_of(known_signals(settings)), reading.options(), label_of(file))
    accept(table, skip_invalid)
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
    with settings_of(home).warehouse().query(sql) as result:
        show([column[0] for column in result.description], result.fetchall(), format)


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
