"""The command that judges the forecast on the past."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from eventrisk.commands import flags
from eventrisk.commands.flags import Day, Format, Home
from eventrisk.output import show_frame, tell
from warehouse.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def backtest(
    *,
    feed: Annotated[str | None, Parameter(help="Path or URL of a feed, to forecast its weekly cases.")] = None,
    series: Annotated[Path | None, Parameter(help="A hubverse time series, CSV or Parquet, to forecast.")] = None,
    first: Annotated[Day, Parameter(name="--from", help="The first day that can be an origin.")],
    last: Annotated[Day, Parameter(name="--to", help="The last day that can be an origin.")],
    locations: Annotated[str | None, Parameter(help="Places, separated by commas. Default: all.")] = None,
    method: Annotated[
        str | None, Parameter(help="One method to compare with flat. Default: all for a feed, default for a series.")
    ] = None,
    weeks: Annotated[int, Parameter(help="The longest horizon.")] = 4,
    output: Annotated[Path | None, Parameter(help="Write the method's forecasts as a hubverse quantile file.")] = None,
    format: Format = "table",
    home: Home = None,
) -> None:
    """Forecast from each release of a series, or every seventh day of a feed, and score against what followed."""
    from forecasting.forecast import METHODS
    from forecasting.forecast.backtest import scored, summarise
    from warehouse.hubverse import write_quantiles

    if method not in (None, *METHODS):
        raise InputError(f'There is no method "{method}". Choose from {", ".join(METHODS)}.')
    if last < first or not 1 <= weeks <= 52:
        raise InputError("Give a --to that is not before --from, and --weeks from 1 to 52.")
    if output and not output.parent.is_dir():
        raise InputError(f"There is no folder {output.parent}. Give another --output.")
    if output and series and output.resolve() == series.resolve():
        raise InputError(f"Writing {output} would replace the series. Give another --output.")
    names = [name.strip() for name in (locations or "").split(",") if name.strip()]
    methods = list(dict.fromkeys([method or "default", "flat"]))
    if series:
        if feed:
            tell("The feed is not read, since --series is forecast from its own rows alone.")
        made, by = _of_series(series, first, last, names, methods, weeks), ["target", "horizon"]
    elif feed:
        made, by = _of_feed(feed, home, first, last, names, methods if method else METHODS, weeks), ["horizon"]
    else:
        raise InputError("There is nothing to forecast. Give --series FILE or --feed FILE.")
    summary = summarise(scored(made).sort_values(by, kind="stable"), by)
    if summary.empty:
        tell("No forecast could be scored, since there are no reports for the weeks after these origins.")
    show_frame(summary.sort_values("method", key=lambda column: column.map(METHODS.index), kind="stable"), format)
    if output:
        write_quantiles(made[made["method"] == methods[0]], output)
        tell(f"Wrote {output}.")


def _of_series(
    path: Path, first: date, last: date, locations: list[str], methods: Sequence[str], weeks: int
) -> "pd.DataFrame":
    from forecasting.forecast.backtest import from_releases, reference_date
    from warehouse.hubverse import places_of, read_series

    releases = read_series(path)
    if missing := sorted(set(locations) - set(releases["location"])):
        raise InputError(f"{path} has no location {', '.join(missing)}. Write --locations as the file does.")
    days = releases["as_of"].drop_duplicates().dt.date.tolist()
    # Of several releases in one week, the last is forecast from.
    origins = list({reference_date(day): day for day in days if first <= day <= last}.values())
    if not origins:
        raise InputError(f"{path} has no release from {first} to {last}. Choose days from {days[0]} to {days[-1]}.")
    places = places_of(releases["location"].unique().tolist())
    made = from_releases(releases, places, _tracked(origins), methods, weeks)
    return made[made["location"].isin(locations)] if locations else made


def _of_feed(
    feed: str, home: Home, first: date, last: date, locations: list[str], methods: Sequence[str], weeks: int
) -> "pd.DataFrame":
    from flows.pulling import pull
    from forecasting.forecast.backtest import from_feed
    from warehouse.feeds import surveillance_of
    from warehouse.geography import gazetteer
    from warehouse.places import Places

    codes = [Places().code(name) for name in locations]
    reports = surveillance_of(pull(flags.settings_of(home), "cases", feed))
    if missing := [code for code in codes if code not in reports.rows]:
        raise InputError(f"The feed has no {', '.join(missing)}. Leave it out of --locations.")
    reports = replace(reports, places=tuple(map(gazetteer(reports), reports.rows)))
    origins = [first + timedelta(weeks=week) for week in range((last - first).days // 7 + 1)]
    return from_feed(reports, _tracked(origins), codes or reports.rows, methods, range(1, weeks + 1))


def _tracked(origins: list[date]) -> Iterable[date]:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    return track(origins, "Forecasting", console=console, transient=True, disable=not console.is_terminal)
