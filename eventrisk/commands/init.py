"""The command that sets up a home."""

import json
import os
import sys
import textwrap
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter

from eventrisk.commands.flags import Home, settings_of
from eventrisk.commands.reading import AS_WRITTEN, Reading
from eventrisk.output import tell
from reports.words import counted
from risk.thresholds import POLICIES, USUAL_WINDOW_DAYS
from warehouse.errors import EventriskError, InputError

if TYPE_CHECKING:
    from flows.settings import Settings
    from warehouse.to_events.read import Calendar

USUAL_POLICY = "standard"
COMMENT_WIDTH = 100
OWNER_ONLY = 0o600  # The file can hold passwords.
TEST_MESSAGE = {"title": "Test message", "message": "Alerts from eventrisk will arrive here."}


def init(
    calendar: Annotated[str | None, Parameter(help="Path or URL of your calendar. Each run reads it again.")] = None,
    /,
    *,
    policy: Annotated[
        Literal["cautious", "standard", "outbreak"] | None, Parameter(help="When an event is over. Default: standard.")
    ] = None,
    notify: Annotated[str | None, Parameter(help="An Apprise URL for alerts. It gets a test message.")] = None,
    reading: Reading = AS_WRITTEN,
    home: Home = None,
) -> None:
    """Set up a home: import and follow a calendar, choose a policy, test a destination and write eventrisk.toml."""
    from flows.home import home_folder
    from flows.settings import FILE
    from warehouse.calendar import import_events, upcoming

    if os.path.lexists(file := home_folder(home) / FILE):
        raise InputError(f"{file} exists, and was left as it is. Edit it, or give another --home.")
    settings, options = settings_of(home), _calendar_options(reading)
    calendar = calendar or _ask("Your calendar's path or URL (Enter for none yet)")
    if calendar and "://" not in calendar:
        calendar = str(Path(calendar).expanduser().absolute())
    table = _read(settings, calendar, reading) if calendar else None
    chosen = policy or _ask_policy()
    notify = notify or _ask("Where to send alerts, as an Apprise URL such as mailtos://user:pass@host (Enter for none)")
    _test_destinations(settings, notify)

    with settings.warehouse().writing() as db:
        if table:
            import_events(db, table, followed_from=date.today())
        with open(file, "x", encoding="utf-8", opener=lambda path, flags: os.open(path, flags, OWNER_ONLY)) as written:
            written.write(_settings_text(calendar, chosen, notify, options))
    if table:
        ahead = len(upcoming(table.rows, date.today()))
        tell(f"Imported {counted(len(table.rows), 'event')}, {ahead:,} still to come. Each run reads the file again.")
    tell(textwrap.fill(f"The policy is {chosen}. {POLICIES[chosen].reason}", COMMENT_WIDTH))
    for name in ("calendar", "policy", "threshold", "notify"):
        if os.environ.get(variable := f"EVENTRISK_{name.upper()}"):
            tell(f"Warning: {variable} is set, and wins over the file.")
    first = "" if table else "Name your calendar in it; `eventrisk events template` makes one. "
    tell(f"Wrote {file}. {first}Next: eventrisk refresh{f' --home {home}' if home else ''}")


def _ask(question: str) -> str | None:
    """Only in a terminal."""
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    print(f"{question}: ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().strip("'\"") or None


def _ask_policy() -> str:
    choices = (
        textwrap.fill(f"  {name}: {policy.reason}", COMMENT_WIDTH, subsequent_indent="    ")
        for name, policy in POLICIES.items()
    )
    answer = _ask("\n".join(["When does an event need a decision?", *choices, f"Policy (Enter for {USUAL_POLICY})"]))
    while answer and answer.lower() not in POLICIES:
        answer = _ask(f"Type one of {', '.join(POLICIES)}")
    return (answer or USUAL_POLICY).lower()


def _calendar_options(reading: Reading) -> dict[str, object]:
    from flows.settings.calendar import CalendarOptions

    given = {name: value for name, value in vars(reading).items() if value}
    if unkept := sorted(given.keys() - CalendarOptions.model_fields.keys()):
        raise InputError(f"--{unkept[0]} does not apply to a calendar that each run reads again. Leave it out.")
    return given


def _read(settings: "Settings", address: str, reading: Reading) -> "Calendar":
    from flows.pulling import known_signals
    from warehouse.calendar import places_of
    from warehouse.download import label_of
    from warehouse.to_events.read import read_calendar

    with settings.downloads().fetched(address) as path:
        table = read_calendar(path, places_of(known_signals(settings)), reading.options(), label_of(address))
    for warning in table.warnings:
        tell(f"Warning: {warning}")
    if table.require_valid().empty:
        raise InputError(f"{label_of(address)} holds no events. Add some, and run init again.")
    return table


def _test_destinations(settings: "Settings", urls: str | None) -> None:
    """Those given, or else any that a variable names."""
    import apprise
    from pydantic import SecretStr

    from flows.delivery import destinations

    if urls:
        settings = settings.model_copy(update={"notify": [SecretStr(url) for url in urls.split()]})
    for target in destinations(settings):
        if failure := target.send([TEST_MESSAGE]):
            error = EventriskError if apprise.Apprise().add(target.url) else InputError
            raise error(f"{failure} Nothing was set up. Run init again, with another --notify or none.")
        tell(f"{target.label} accepted a test message.")


def _settings_text(calendar: str | None, policy: str, notify: str | None, options: Mapping[str, object]) -> str:
    def line(name: str, value: object, example: str = "") -> str:
        """JSON's strings and lists are TOML's too."""
        return f"{name} = {json.dumps(value, ensure_ascii=False)}" if value else f'# {name} = "{example}"'

    def comment(text: str) -> str:
        return textwrap.fill(text, COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ")

    others = " and ".join(name for name in POLICIES if name != policy)
    paragraphs = [
        ["# Each run imports this again, so edit your events there.", line("calendar", calendar, "season.xlsx")],
        [
            comment(f"{POLICIES[policy].reason} The others are {others}: `eventrisk thresholds` compares them."),
            line("policy", policy),
        ],
        ["# An alert waits until its event is this near.", line("alert_within_days", USUAL_WINDOW_DAYS)],
        [
            "# Where alerts go: any Apprise URL. `eventrisk alerts --test` tries it.",
            line("notify", notify, "mailtos://user:password@example.org"),
        ],
        ["[calendar_options]", *(line(name, value) for name, value in options.items())] if options else [],
        [
            "# A portfolio can have its own policy, and measures that advice must not offer.",
            *("# [portfolios.care-homes]", '# policy = "cautious"', '# rule_out = ["fewer", "date"]'),
        ],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"
