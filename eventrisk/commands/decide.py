"""Commands that help to decide about events."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from eventrisk.commands.flags import Changes, Format, Home, settings_of
from eventrisk.output import show_frame, show_sections, tell, tell_wrapped
from reports.words import day, one_line
from warehouse.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from risk.scoring import Scorer


def report(
    *,
    output: Annotated[Path, Parameter(help="The file to write.")] = Path("eventrisk-report.html"),
    portfolio: Annotated[str | None, Parameter(help="Only this portfolio's events.")] = None,
    home: Home = None,
) -> None:
    """Write the HTML page, which opens offline and can be emailed."""
    from flows.alerting import with_advice
    from flows.pulling import of_last_run
    from reports.page import write_page
    from warehouse.calendar import read_events

    if output.suffix.lower() not in (".html", ".htm") or not output.parent.is_dir():
        raise InputError(
            f"The report cannot be written to {output}. Give a name that ends in .html, in a folder that exists."
        )
    given = of_last_run(settings_of(home))
    with given.settings.warehouse().reading() as db:
        events = read_events(db, given.as_of)
        if portfolio is not None:
            events = events[events["portfolio"].str.casefold() == portfolio.casefold()].reset_index(drop=True)
            if events.empty:
                raise InputError(f'No upcoming event is in the portfolio "{portfolio}". See `eventrisk events list`.')
        scorer = given.scorer(events)
        write_page(output, db, scorer, events, with_advice(scorer, events, scorer.score(events)))
    tell(f"Wrote {output}.")


def explain(event_id: str, /, *, changes: Changes = None, format: Format = "table", home: Home = None) -> None:
    """Show how an event's score arises, what was assumed, and one ticket holder's risk."""
    from reports import briefing

    show_sections(briefing.explain(*_event(event_id, changes, format, home)), format)


def advise(event_id: str, /, *, changes: Changes = None, format: Format = "table", home: Home = None) -> None:
    """Show what would bring an event under its threshold."""
    from reports import briefing

    show_sections(briefing.advice(*_event(event_id, changes, format, home)), format)


def thresholds(*, format: Format = "table", home: Home = None) -> None:
    """Compare thresholds: how many events each puts over, and the alerts that it would have raised in the past year."""
    from flows.pulling import of_last_run
    from reports import planning
    from warehouse.calendar import read_events

    given = of_last_run(settings_of(home))
    with given.settings.warehouse().reading() as db:
        events = read_events(db, given.as_of)
    if events.empty:
        raise InputError(f"No event is on or after {given.as_of}. Add some with `eventrisk events import FILE`.")
    window = given.settings.alert_within_days
    table = planning.thresholds(given.scorer(events, other_dates=False), events, window)
    show_frame(table.drop(columns=["threshold_metric", "threshold"]) if format == "table" else table, format)
    tell_wrapped(planning.threshold_notes(window, given.settings.home / "eventrisk.toml"))


def plan(
    *,
    location: Annotated[str, Parameter(help="Where, as in a calendar.")],
    attendance: Annotated[int, Parameter(help="How many people.")],
    kind: Annotated[str, Parameter(name="--type", help="The type of event, such as concert or wedding.")] = "other",
    changes: Changes = None,
    format: Format = "table",
    home: Home = None,
) -> None:
    """Score an event that has no date yet, in each week of the next twelve months."""
    import pandas as pd

    from eventrisk.api import what_if
    from flows.pulling import of_last_run
    from reports import planning
    from warehouse.calendar import places_of
    from warehouse.to_events.read import read_calendar

    given = of_last_run(settings_of(home))
    places = places_of(given.signals)
    row = {"name": "Plan", "date": given.as_of, "location": places.code(location), "attendance": 1}
    stated = [f"attendance={attendance}", f"type={kind}", *(changes or [])]
    scorer, event = what_if(given, read_calendar(pd.DataFrame([row]), places).require_valid(), stated)
    weeks = planning.weeks(scorer, event)
    show_frame(planning.charted(weeks) if format == "table" else weeks, format)
    tell_wrapped(planning.week_notes(scorer, event, weeks))


def _event(event_id: str, changes: list[str] | None, form: Format, home: Path | None) -> "tuple[Scorer, pd.DataFrame]":
    """The stored event with any changes, on the last run's data."""
    from eventrisk.api import what_if
    from flows.pulling import of_last_run
    from warehouse.calendar import read_event

    given = of_last_run(settings_of(home))
    with given.settings.warehouse().reading() as db:
        stored = read_event(db, event_id)
        last = db.execute("SELECT value FROM latest_scores WHERE event_id = ?", [event_id]).fetchall()
    scorer, event = what_if(given, stored, changes or [])
    if last and not changes and not math.isclose(last[0][0] or 0, scorer.judge(event)["value"].item()):
        tell(
            "The event, a signal or a setting has changed since the last run. `eventrisk refresh` stores the new score."
        )
    if event["cancelled"].any():
        tell("This event is cancelled, so the nightly run does not score it.")
    if form == "table":
        row = event.iloc[0]
        print(f"{one_line(row['name'])}, {day(row['date'])}, {row['location']}, as of {day(given.as_of)}")
    return scorer, event
