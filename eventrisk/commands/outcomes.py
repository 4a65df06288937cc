"""The command that keeps what was observed after events."""

from datetime import date
from pathlib import Path

from cyclopts import App

from eventrisk.commands.flags import Home, SkipInvalid, settings_of
from eventrisk.commands.reading import AS_WRITTEN, Reading, accept
from eventrisk.output import tell
from reports.words import counted

outcomes = App(name="outcomes", help="Load what was observed after events.")


@outcomes.command(name="import")
def import_outcomes(
    file: Path, /, *, skip_invalid: SkipInvalid = False, reading: Reading = AS_WRITTEN, home: Home = None
) -> None:
    """Add or update the infections observed after events."""
    from warehouse import calendar
    from warehouse.to_table.outcomes import read_outcomes

    with settings_of(home).warehouse().writing() as db:
        to_come = calendar.events_after(db, date.today())
        table = read_outcomes(file, calendar.attendances(db), reading.options(), to_come)
        accept(table, skip_invalid)
        calendar.import_outcomes(db, table.rows)
    tell(f'Imported {counted(len(table.rows), "outcome")}. See them with: eventrisk sql "from outcomes"')
