"""The command that lists the agencies' sources."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from eventrisk.commands.flags import AsOf, Format, Home, Sources, settings_of
from eventrisk.output import show, tell
from reports.words import counted

if TYPE_CHECKING:
    from flows.settings import Settings

BRIEF = ["source", "state", "last_date", "places", "countries", "indicators"]
COUNTRIES_LISTED = 6


def sources(
    *,
    check: Annotated[bool, Parameter(help="Pull and read each one now. Exits 1 if any cannot be used.")] = False,
    sources: Sources = None,
    as_of: AsOf = None,
    format: Format = "table",
    home: Home = None,
) -> int:
    """List the agencies' sources with their places, last date and state, as the last run found them."""
    settings = settings_of(home)
    check = check or bool(sources)
    rows = _pulled_now(settings, sources, as_of or date.today()) if check else _of_last_run(settings)
    if format == "table":
        show(BRIEF, [[_brief(row)[column] for column in BRIEF] for row in rows], format)
        for row in rows:
            if row["problem"]:
                tell(f"{row['publisher']}: {row['problem']}")
    else:
        show(list(rows[0]), [list(row.values()) for row in rows], format)
    return int(check and any(row["state"] in ("failed", "truncated") for row in rows))


def _pulled_now(settings: "Settings", named: str | None, as_of: date) -> list[dict[str, Any]]:
    from flows import pulling, sources

    choice = sources.chosen(settings, named, feed=None)
    if choice == sources.NONE:
        tell("The settings name a feed or no sources, so none is pulled. To check the live ones, add --sources auto.")
    return [source.summary(as_of) for source in pulling.fresh_sources(settings, as_of, choice, named=bool(named))]


def _of_last_run(settings: "Settings") -> list[dict[str, Any]]:
    from flows.sources import best_copies
    from warehouse.database import records
    from warehouse.publishers import no_observations

    with settings.warehouse().reading() as db:
        rows = records(db, "SELECT * EXCLUDE (run_id) FROM sources")
        [(repairs,)] = db.execute("SELECT count(*) FROM repairs").fetchall()
    if repairs:
        tell(f'The feed of cases needed {counted(repairs, "repair")}: eventrisk sql "from repairs"')
    if rows:
        return rows
    tell("No run has pulled the sources yet. `eventrisk sources --check` tries them now.")
    return [source.summary(date.today()) for source in best_copies(settings, date.today(), [], no_observations())]


def _brief(row: dict[str, Any]) -> dict[str, Any]:
    countries = row["countries"].split()
    return row | {"countries": f"{len(countries)} countries"} if len(countries) > COUNTRIES_LISTED else row
