"""The Python API. `feed`, `vaccinations`, `as_of` and `home` mean what the flags of those names do."""

import logging
import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TypedDict, Unpack

import pandas as pd

from flows import pulling
from flows.inputs import Inputs
from flows.settings import Settings, load_settings
from forecasting.outlook import LONGEST_DAYS
from reports import briefing
from reports.words import counted
from risk.scoring import Scorer
from warehouse.calendar import places_of, upcoming, warn_of_thresholds
from warehouse.errors import InputError
from warehouse.to_events.read import change_event, read_calendar
from warehouse.to_grid.options import NO_OPTIONS, ReadOptions

log = logging.getLogger("eventrisk")

Address = str | os.PathLike[str]
Calendar = pd.DataFrame | Address


class Data(TypedDict, total=False):
    feed: Address | None
    vaccinations: Address | None
    signals: Sequence[pd.DataFrame | Address]
    as_of: date | str | None
    home: Address | None
    sources: Address | None


def score(calendar: Calendar, **data: Unpack[Data]) -> pd.DataFrame:
    """The score columns, for each event on or after the as-of date that is not cancelled."""
    return score_file(calendar, NO_OPTIONS, False, data)


def forecast(locations: str | Sequence[str], days: int = 28, **data: Unpack[Data]) -> pd.DataFrame:
    """The outlook for each place and day, from the as-of date on."""
    names = [locations] if isinstance(locations, str) else list(locations)
    if not names or not 1 <= days <= LONGEST_DAYS:
        raise InputError(f"A forecast needs a place, and from 1 to {LONGEST_DAYS} days. Give both.")
    settings, signals = _settings_and_signals(data)
    places = places_of(signals)
    codes = [places.code(name) for name in names]
    for caution in places.cautions(names):
        log.warning("%s", caution)
    given = _sources(settings, signals, data)
    outlooks = given.outlooks(dict.fromkeys(codes, days))
    return pd.concat([outlook.table() for outlook in outlooks.values()], ignore_index=True)


def advise(
    calendar: Calendar, event_id: str | None = None, changes: Mapping[str, object] | None = None, **data: Unpack[Data]
) -> pd.DataFrame:
    """What brings one event to `ok`, after any what-if `changes`. A calendar of one event needs no `event_id`."""
    settings, signals = _settings_and_signals(data)
    events = read_calendar(_source(calendar), places_of(signals)).require_valid()
    event = events if event_id is None else events[events["event_id"] == event_id]
    if len(event) != 1:
        raise InputError(f"Give the event_id of one event in the calendar, such as {events['event_id'][:3].tolist()}.")
    texts = [f"{column}={'' if value is None else value}" for column, value in (changes or {}).items()]
    return briefing.advice(*what_if(_sources(settings, signals, data), event, texts))


def query(sql: str, *, home: Address | None = None) -> pd.DataFrame:
    """A read-only query on the published scores."""
    with load_settings(home).warehouse().query(sql) as result:
        return result.df()


def score_file(calendar: Calendar, options: ReadOptions, skip_invalid: bool, data: Data) -> pd.DataFrame:
    settings, signals = _settings_and_signals(data)
    table = read_calendar(_source(calendar), places_of(signals), options)
    for line in table.warnings + table.problems * skip_invalid:
        log.warning("%s", line)
    rows = table.rows if skip_invalid else table.require_valid()
    given = _sources(settings, signals, data)
    events = upcoming(rows, given.as_of)
    warn_of_thresholds(events, settings.risk_policy())
    if left_out := len(rows) - len(events):
        log.warning("Not scored: %s cancelled or dated before %s.", counted(left_out, "event"), given.as_of)
    return given.scorer(events, other_dates=False).score(events)


def what_if(given: Inputs, event: pd.DataFrame, changes: Sequence[str]) -> tuple[Scorer, pd.DataFrame]:
    event = change_event(event, changes, places_of(given.signals)).reset_index(drop=True)
    if (day := event["date"].item().date()) < given.as_of:
        raise InputError(f"The event is on {day}, before the as-of date, {given.as_of}. Give an upcoming one.")
    return given.scorer(event), event


def _settings_and_signals(data: Data) -> tuple[Settings, pd.DataFrame]:
    if unknown := data.keys() - Data.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    settings, signals = load_settings(data.get("home")), data.get("signals", ())
    signals = [signals] if isinstance(signals, str | os.PathLike | pd.DataFrame) else signals
    files = [one if isinstance(one, pd.DataFrame) else os.fspath(one) for one in signals]
    return settings, pulling.known_signals(settings, files)


def _sources(settings: Settings, signals: pd.DataFrame, data: Data) -> Inputs:
    try:
        as_of = date.fromisoformat(str(data.get("as_of") or date.today())[:10])
    except ValueError:
        raise InputError(f"as_of is {data.get('as_of')!r}. Write it as YYYY-MM-DD.") from None
    feed, vaccinations, sources = (
        os.fspath(address) if address else None
        for address in (data.get("feed"), data.get("vaccinations"), data.get("sources"))
    )
    return pulling.fresh(settings, as_of, feed, vaccinations, sources, signals)


def _source(calendar: Calendar) -> pd.DataFrame | Path:
    return calendar if isinstance(calendar, pd.DataFrame) else Path(calendar).expanduser()
