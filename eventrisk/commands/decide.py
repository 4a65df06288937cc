"""Commands that help to decide about events."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from eventrisk.commands.flags import Changes, Format, Home, settings_of
from eventrisk.output import show_sections, tell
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
    from flows.pulling import of_last_run
    from reports.page import write_page
    from risk.advice import recommend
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
        scores = scorer.score(events)
        write_page(output, db, scorer, events, scores.join(recommend(scorer, events, scores)))
    tell(f"Wrote {output}.")


def explain(event_id: str, /, *, changes: Changes = None, format: Format = "table", home: Home = None) -> None:
    """Show how an event's score arises, what was assumed, and one ticket holder's risk."""
    from reports import briefing

    show_sections(briefing.explain(*_event(event_id, changes, format, home)), format)


def advise(event_id: str, /, *, changes: Changes = None, format: Format = "table", home: Home = None) -> None:
    """Show what would bring an event under its threshold."""
    from reports import briefing

    show_sections(briefing.advice(*_event(event_id, changes, format, home)), format)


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
