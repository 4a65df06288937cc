"""The command that judges the forecast on the past."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from eventrisk.commands import flags
from eventrisk.commands.flags import (
    Day,
    Format,
    Home,
)
from eventrisk.output import show_frame, tell
from warehouse.errors import InputError


def backtest(
    *,
    feed: Annotated[str, Parameter(help="Path or URL of the feed.")],
    first: Annotated[Day, Parameter(name="--from", help="The first origin.")],
    last: Annotated[Day, Parameter(name="--to", help="The last day that can be an origin.")],
    locations: Annotated[str | None, Parameter(help="Countries, separated by commas. Default: all.")] = None,
    method: Annotated[str | None, Parameter(help="One method to compare with flat. Default: all of them.")] = None,
    weeks: Annotated[int, Parameter(help="The longest horizon.")] = 4,
    output: Annotated[Path | None, Parameter(help="Write the method's forecasts as a hubverse quantile file.")] = None,
    format: Format = "table",
    home: Home = None,
) -> None:
    """Forecast weekly cases from every seventh day, and score each method against what followed."""
    from rich.console import Console
    from rich.progress import Progress

    from flows.pulling import pull
    from forecasting.forecast import METHODS
    from forecasting.forecast import backtest as past
    from warehouse.database import replacing
    from warehouse.feeds import surveillance_of
    from warehouse.places import Places

    if method not in (None, *METHODS):
        raise InputError(f'There is no method "{method}". Choose from {", ".join(METHODS)}.')
    if last < first or not 1 <= weeks <= 52:
        raise InputError("Give a --to that is not before --from, and --weeks from 1 to 52.")
    if output and not output.parent.is_dir():
        raise InputError(f"There is no folder {output.parent}. Give another --output.")
    codes = [Places().code(name) for name in locations.split(",") if name.strip()] if locations else None
    surveillance = surveillance_of(pull(flags.settings_of(home), "cases", feed))
    if missing := [code for code in codes or () if code not in surveillance.rows]:
        raise InputError(f"The feed has no {', '.join(missing)}. Leave it out of --locations.")
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Forecasting")
        summary, quantiles = past.backtest(
            *(surveillance, first, last, codes, [method] if method else METHODS, range(1, weeks + 1)),
            progress=lambda done, total: bar.update(task, completed=done, total=total),
        )
    if summary.empty:
        tell("No forecast could be scored, since the feed has no reports for the weeks after these origins.")
    show_frame(summary, format)
    if output:
        with replacing(output) as partial:
            quantiles.to_csv(partial, index=False)
        tell(f"Wrote {output}.")
