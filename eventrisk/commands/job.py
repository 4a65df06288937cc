"""Commands that run the nightly flow. Only these import Prefect."""

import os
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

from cyclopts import Parameter, validators

from eventrisk.commands.flags import AsOf, Feed, Format, Home, Sources, Vaccinations, say_if_demo, settings_of
from eventrisk.output import show_scores, tell
from flows.home import home_folder
from reports.words import counted, one_line

if TYPE_CHECKING:
    from flows.steps import Summary

MOST_EVENTS, MOST_ALERTS = 12, 8
PORT = validators.Number(gte=1, lte=65535)
DEMO_FOLDER = Path("eventrisk-demo")


def demo(
    *,
    feed: Annotated[str | None, Parameter(help="Path or URL of a real feed. Default: a simulated one.")] = None,
    as_of: AsOf = None,
    format: Format = "table",
    home: Annotated[Home, Parameter(show=False)] = None,
) -> None:
    """Run the nightly flow offline in ./eventrisk-demo, on a sample calendar and a simulated feed."""
    from eventrisk.demo import set_up
    from flows.hosting.launch import run_once

    # The user's own feeds, routes and Prefect server must see nothing of the demo.
    for name in [name for name in os.environ if name.upper().startswith(("EVENTRISK_", "PREFECT_API_"))]:
        del os.environ[name]
    set_up(DEMO_FOLDER, as_of or date.today(), simulated_feed=not feed)
    say_if_demo(DEMO_FOLDER)
    tell("Running the nightly flow. The first run also sets up Prefect, which takes a few seconds more.\n")
    summary = run_once(DEMO_FOLDER.resolve(), feed, None, as_of)
    _show(summary, format)
    worst = summary.scores.sort_values("attendee_risk")["event_id"].iloc[-1]
    print(
        f"""
Try next:
  eventrisk sql --home {DEMO_FOLDER} "select name, status, expected_infections, infections_p99 from latest_scores"
  eventrisk advise --home {DEMO_FOLDER} {worst}

For your own calendar and real data:
  eventrisk events template --output season.xlsx
  eventrisk init season.xlsx
  eventrisk refresh""",
        file=_commentary(format),
    )


def refresh(
    *,
    feed: Feed = None,
    vaccinations: Vaccinations = None,
    sources: Sources = None,
    as_of: AsOf = None,
    format: Format = "table",
    home: Home = None,
) -> None:
    """Run the nightly flow once: pull, forecast, score, store, alert and publish."""
    from flows.hosting.launch import run_once

    say_if_demo(home_folder(home))
    _show(run_once(home_folder(home), feed, vaccinations, as_of, sources), format)


def serve(
    *,
    cron: Annotated[str | None, Parameter(help='When to run. Default: "30 7 * * *".')] = None,
    timezone: Annotated[str | None, Parameter(help="The schedule's time zone. Default: UTC.")] = None,
    port: Annotated[int | None, Parameter(help="Of Prefect's server. Default: 4200.", validator=PORT)] = None,
    home: Home = None,
) -> None:
    """Run Prefect's server and the schedule, until stopped."""
    from flows.hosting import launch

    flags = {
        name: value for name, value in {"cron": cron, "timezone": timezone, "port": port}.items() if value is not None
    }
    launch.serve(settings_of(home).model_copy(update=flags), lambda line: print(line, flush=True))


def _show(summary: "Summary", form: Format) -> None:
    show_scores(summary.scores, form, MOST_EVENTS)
    for warning in summary.warnings:
        tell(f"Warning: {warning}")
    counts = ", ".join(f"{count:,} {status}" for status, count in summary.scores["status"].value_counts().items())
    lines = [f"\nScored {counted(len(summary.scores), 'event')} as of {summary.as_of}{': ' * bool(counts)}{counts}."]
    if summary.scores.empty:
        lines.append("The calendar has no event on or after that date. Add some with `eventrisk events import FILE`.")
    if summary.backdated:
        lines.append("An earlier run has a later date, so these scores went only to score_history and alerted nobody.")
    else:
        lines.append(f"{counted(len(summary.alerts), 'new alert')}{':' if len(summary.alerts) else '.'}")
        lines += [f"  {one_line(title)}" for title in summary.stories[:MOST_ALERTS]]
        if len(summary.stories) > MOST_ALERTS:
            lines.append("  The rest: eventrisk alerts")
        lines += [*summary.opening, f"\nReport: {summary.report}"]
    print("\n".join(lines), file=_commentary(form))


def _commentary(form: Format) -> TextIO:
    """Beside CSV or JSON, words go to stderr."""
    return sys.stdout if form == "table" else sys.stderr
