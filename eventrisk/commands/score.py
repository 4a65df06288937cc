"""Commands that compute and print, with no warehouse and no Prefect."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from eventrisk.commands.flags import (
    AsOf,
    Feed,
    Format,
    Home,
    Signals,
    SkipInvalid,
    Sources,
    Vaccinations,
)
from eventrisk.commands.reading import AS_WRITTEN, Reading
from eventrisk.output import show_frame, show_scores, tell, tell_notes


def score(
    calendar: Path,
    /,
    *,
    feed: Feed = None,
    vaccinations: Vaccinations = None,
    sources: Sources = None,
    signals: Signals = None,
    as_of: AsOf = None,
    skip_invalid: SkipInvalid = False,
    format: Format = "table",
    reading: Reading = AS_WRITTEN,
    home: Home = None,
) -> None:
    """Score a calendar file. CSV and JSON have every score column."""
    from eventrisk import api

    data = api.Data(
        feed=feed, vaccinations=vaccinations, sources=sources, signals=signals or (), as_of=as_of, home=home
    )
    show_scores(api.score_file(calendar, reading.options(), skip_invalid, data), format)


def forecast(
    *locations: str,
    feed: Feed = None,
    vaccinations: Vaccinations = None,
    sources: Sources = None,
    signals: Signals = None,
    as_of: AsOf = None,
    days: Annotated[int, Parameter(help="How many days, counting the as-of date.")] = 28,
    format: Format = "table",
    home: Home = None,
) -> None:
    """Print true infections, prevalence and immunity for places, from the as-of date on."""
    from eventrisk import api

    table = api.forecast(
        locations,
        days,
        feed=feed,
        vaccinations=vaccinations,
        sources=sources,
        signals=signals or (),
        as_of=as_of,
        home=home,
    )
    tell_notes(table)
    if format == "table":
        for code, indicators in table.groupby("location", sort=False)["indicators"].first().items():
            if indicators:
                tell(f"{code} rests on: {indicators}.")
        table = table.drop(columns=["note", "indicators"]).rename(
            columns=lambda name: name.rsplit("_")[-1] if name[-1] == "5" else name
        )
    show_frame(table, format)
