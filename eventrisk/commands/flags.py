"""Flags that several commands share."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from eventrisk import output
from flows.home import DEMO_MARK

if TYPE_CHECKING:
    from flows.settings import Settings


def _sensible(_: type, day: date | None) -> None:
    if day and not date(2019, 12, 1) <= day <= date(2100, 1, 1):
        raise ValueError("Give a date from 2019-12-01 to 2100-01-01.")


Day = Annotated[date, Parameter(validator=_sensible)]
Home = Annotated[
    Path | None, Parameter(help="The folder that holds all state. Default: EVENTRISK_HOME, or ~/.eventrisk.")
]
Format = Annotated[output.Format, Parameter(help="How to print the result.")]
Feed = Annotated[str | None, Parameter(help="Path or URL of cases and deaths. Default: Our World in Data's.")]
Vaccinations = Annotated[str | None, Parameter(help="Path or URL of vaccinations. With --feed alone, that feed's.")]
Sources = Annotated[
    str | None, Parameter(help="The agencies' data: auto, none or a folder. Default: auto, or none with a named feed.")
]
AsOf = Annotated[date | None, Parameter(help="Use only data up to this day. Default: today.", validator=_sensible)]
Signals = Annotated[list[str] | None, Parameter(help="A file of signals to use beside any stored ones. Repeatable.")]
SkipInvalid = Annotated[bool, Parameter(help="Take the valid rows, and list the others.")]
Changes = Annotated[list[str] | None, Parameter(name="--set", help="Try column=value without storing it. Repeatable.")]


def settings_of(home: Path | None) -> "Settings":
    from flows.settings import load_settings

    settings = load_settings(home)
    say_if_demo(settings.home)
    return settings


def say_if_demo(home: Path) -> None:
    if (home / DEMO_MARK).is_file():
        output.tell((home / DEMO_MARK).read_text().strip())
